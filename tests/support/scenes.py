"""Simulated pictures, and what a Sampler makes of them."""

from dataclasses import replace

import numpy as np

from teleppg.simulator.patient import Patient
from teleppg.simulator.video import frames
from teleppg.vision.frame import Frame
from teleppg.vision.sample import Modality
from tests.support.clips import SMALL

FACE, PALM = (Modality.FACE,), (Modality.PALM,)


def film(seconds, patient=None, **scene):
    return frames(patient or Patient(), replace(SMALL, **scene), seconds)


def still(patient=None, **scene):
    return next(film(1, patient, **scene))[1]


def held(picture, start_s, end_s, fps=10):
    return [(t_s, picture) for t_s in np.arange(start_s * fps, end_s * fps) / fps]


def watch(sampler, shots, wants=FACE):
    return [sampler.sample(Frame.from_rgb(picture), t_s, wants) for t_s, picture in shots]


def glance(sampler, picture, wants=FACE):
    return watch(sampler, [(0.0, picture)], wants)[0]


def middle(sampler):
    return np.mean(sampler.geometry().landmarks, axis=0)


def green(samples):
    """The mean of the patches that stay in view, relative to its own mean."""
    patches = np.array([sample.colour[:, 1] for sample in samples], float)
    patches = patches[:, np.isfinite(patches).all(axis=0)]
    return (patches / patches.mean(axis=0)).mean(axis=1) - 1


def times(samples):
    return np.array([sample.t_s for sample in samples])
