import asyncio
import inspect
import time


def wait_for(condition, timeout_s=60, what=None):
    """Returns the first true value. The limit is generous: it only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"never came true: {what or condition}"
        time.sleep(0.2)
    return value


async def eventually(condition, timeout_s=60):
    async with asyncio.timeout(timeout_s):
        while True:
            value = condition()
            if value := await value if inspect.isawaitable(value) else value:
                return value
            await asyncio.sleep(0.05)
