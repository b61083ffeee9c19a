"""Fuzzes the reader of CSV traces: any bytes give a sound trace or a TeleppgError.

    pip install atheris
    python benchmarks/fuzz_traces.py -max_total_time=60

The first byte of an input picks a header to put before the rest, so that rows get their share.
"""

import io
import sys

import atheris
import numpy as np

with atheris.instrument_imports(include=["teleppg"]):
    from teleppg.errors import TeleppgError
    from teleppg.sources.trace import parse_trace

STARTS = (
    b"",
    b"t,r,g",
    b"t,r,g,b\n",
    b"t,r,g,b\n0,1,2,3\n0.1,1,2,3\n",
    b"Title\r\nTime (ms);a red;a green;a blue;b_r;b_g;b_b\r\n0,5;1;2;3;4;5;6\r\n",
    "t\tr\tg\tb\n0\t1\t2\t3\n".encode("utf-16"),
)


def read_one(data: bytes) -> None:
    content = STARTS[data[0] % len(STARTS)] + data[1:] if data else b""
    try:
        trace = parse_trace(io.BytesIO(content))
    except TeleppgError:
        return
    assert np.isfinite(trace.t_s).all()
    assert (np.diff(trace.t_s) > 0).all()
    assert not np.isinf(trace.colour).any()
    assert all(sample.problem or np.isfinite(sample.colour).any() for sample in trace.samples())


if __name__ == "__main__":
    np.seterr(all="raise", under="ignore")
    atheris.Setup(sys.argv, read_one)
    atheris.Fuzz()
