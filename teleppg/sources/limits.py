from dataclasses import dataclass

from teleppg.errors import TeleppgError


@dataclass(frozen=True)
class Limits:
    """The largest recording that is read. The defaults only keep a damaged file from running on."""

    longest_s: float = 24 * 3600.0
    largest_px: int = 8192 * 4320  # width times height

    def check_duration(self, seconds: float) -> None:
        if seconds > self.longest_s:
            raise TeleppgError(
                f"the recording runs for {seconds:.6g} s or more, and the limit is "
                f"{self.longest_s:g} s; cut it shorter"
            )

    def check_size(self, width: int, height: int) -> None:
        if width * height > self.largest_px:
            raise TeleppgError(
                f"the picture is {width} × {height}, and the limit is "
                f"{self.largest_px / 1e6:.2g} megapixels; save the video smaller"
            )
