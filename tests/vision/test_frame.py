from fractions import Fraction

import av
import numpy as np
import pytest
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from teleppg.vision.affine import Square, resampling
from teleppg.vision.frame import Frame

SKIN = (200, 130, 90)
BT709, BT601 = 1, 6
ROUNDING = 3  # by FFmpeg, in making the test's picture; a wrong matrix or range is 6 or more off


def flat(size=(64, 48)):
    return av.VideoFrame.from_ndarray(np.full((size[1], size[0], 3), SKIN, np.uint8))


def all_of(frame):
    return frame.rgb(np.eye(3), frame.size)


@pytest.mark.parametrize(
    "name",
    [
        *("yuv420p", "yuvj420p", "yuv422p", "yuv444p", "yuv411p", "yuva420p", "yuv420p10le"),
        *("yuv444p12le", "yuv420p10be", "nv12", "nv21", "p010le", "yuyv422", "uyvy422"),
        *("rgb24", "bgra", "gbrp", "rgb48le"),
    ],
)
def test_any_pixel_format_gives_the_same_colour(name):
    frame = Frame.from_av(flat().reformat(format=name))
    assert all_of(frame).mean(axis=(0, 1)) == pytest.approx(SKIN, abs=ROUNDING)
    everywhere = np.ones((4, 4), np.uint8)
    assert frame.sparse_mean(resampling(16, 12), everywhere) == pytest.approx(SKIN, abs=ROUNDING)


def test_a_grey_video_is_read():
    assert all_of(Frame.from_av(flat().reformat(format="gray"))) == pytest.approx(146, abs=ROUNDING)


@pytest.mark.parametrize("name", ["yuv420p", "yuv420p10le", "nv12", "yuyv422"])
@pytest.mark.parametrize("levels", [ColorRange.MPEG, ColorRange.JPEG])
@pytest.mark.parametrize(("space", "tag"), [(Colorspace.ITU709, BT709), (Colorspace.ITU601, BT601)])
def test_the_tags_for_range_and_colour_space_are_obeyed(name, levels, space, tag):
    stored = VideoReformatter().reformat(
        flat(), format=name, dst_colorspace=space, dst_color_range=levels
    )
    stored.colorspace, stored.color_range = tag, levels
    assert all_of(Frame.from_av(stored)).mean(axis=(0, 1)) == pytest.approx(SKIN, abs=ROUNDING)


@pytest.mark.parametrize("name", ["yuv444p", "yuv420p", "rgb24"])
@pytest.mark.parametrize("rotation_deg", [0, 90, 180, -90, 270])
def test_a_rotation_turns_the_picture_anticlockwise(name, rotation_deg):
    y, x = np.indices((47, 65))
    picture = np.dstack([40 + 2 * x, 40 + 3 * y, 200 - x - y]).astype(np.uint8)
    stored = av.VideoFrame.from_ndarray(picture).reformat(format=name)
    upright = np.rot90(picture, rotation_deg // 90)
    assert np.abs(all_of(Frame.from_av(stored, rotation_deg)) - upright).mean() < 1.5


@pytest.mark.parametrize("name", ["yuv420p", "rgb24"])
def test_a_picture_stored_bottom_up_is_read(name):
    picture = np.zeros((48, 64, 3), np.uint8)
    picture[:24] = SKIN
    graph = av.filter.Graph()
    source = graph.add_buffer(width=64, height=48, format=name, time_base=Fraction(1, 30))
    graph.link_nodes(source, graph.add("vflip"), graph.add("buffersink")).configure()
    graph.vpush(av.VideoFrame.from_ndarray(picture).reformat(format=name))
    flipped = graph.vpull()
    assert flipped.planes[0].line_size < 0
    assert all_of(Frame.from_av(flipped))[30:].mean(axis=(0, 1)) == pytest.approx(
        SKIN, abs=ROUNDING
    )


@pytest.mark.parametrize("step", [2, 3, 8])
def test_a_hundredth_of_a_level_survives_shrinking(step):
    picture = np.full((240, 240, 3), 100, np.uint8)
    picture[::10, ::10] += 1
    crop = Frame.from_rgb(picture).rgb(resampling(step, step), (240 // step,) * 2)
    assert crop.mean(dtype=np.float64) == pytest.approx(100.01, abs=1e-4)


@pytest.mark.parametrize("centre", [(-500, 20), (30, 900), (0, 0)])
def test_a_crop_beyond_the_picture_repeats_its_edge_and_knows_it(centre):
    frame = Frame.from_av(flat())
    to_picture = Square(np.array(centre) - 0.5, 40).from_crop(8)
    assert frame.rgb(to_picture, (8, 8)).mean(axis=(0, 1)) == pytest.approx(SKIN)
    assert frame.covers(to_picture, (8, 8)).mean() == (0.25 if centre == (0, 0) else 0)


def test_an_array_that_is_not_rgb_is_refused():
    with pytest.raises(ValueError, match="height, width, 3"):
        Frame.from_rgb(np.zeros((4, 4), np.uint8))
