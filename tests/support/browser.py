"""Real Chromium, with a fake camera that plays a clip. Its media stays on loopback."""

import os
from contextlib import contextmanager, suppress

import psutil
from playwright.sync_api import sync_playwright

from tests.support.programs import require_program

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1440, "height": 900}

FLAGS = [
    "--use-fake-device-for-media-stream=fps=10",  # the test picture only; a clip keeps its rate
    "--allow-loopback-in-peer-connection",
    "--autoplay-policy=no-user-gesture-required",
    "--disable-features=WebRtcHideLocalIpsWithMdns,MediaRouter",
    "--disable-gpu",
    "--disable-quic",
]

# Candidates on this machine's other interfaces never leave the page.
_ONLY_LOOPBACK = """(() => {
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (text) {
    const message = JSON.parse(text);
    if (message.type === "candidate" && !message.candidate.includes(" 127.0.0.1 ")) return;
    send.call(this, text);
  };
})()"""
_KEEP_PEERS = """(() => {
  window.peers = [];
  window.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(...settings) { super(...settings); window.peers.push(this); }
  };
})()"""
_RECEIVED = """async () => {
  const totals = {frames: 0, audio_packets: 0, audio_energy: 0, samples: 0, concealed: 0};
  for (const peer of window.peers.filter((each) => each.connectionState === "connected"))
    for (const stats of (await peer.getStats()).values()) {
      if (stats.type !== "inbound-rtp") continue;
      if (stats.kind === "video") totals.frames += stats.framesDecoded ?? 0;
      else {
        totals.audio_packets += stats.packetsReceived;
        totals.audio_energy += stats.totalAudioEnergy ?? 0;
        totals.samples += stats.totalSamplesReceived ?? 0;
        totals.concealed += stats.concealedSamples ?? 0;
      }
    }
  return totals;
}"""


def chromium_path():
    return require_program("chromium", "chromium-browser", "google-chrome")


class Browsers:
    def __init__(self, playwright):
        self.playwright = playwright
        self._launched = []

    def launch(self, camera=None, executable=None, flags=()):
        """A browser of its own. `camera` is a .y4m file; without one, Chromium's test picture."""
        source = [f"--use-file-for-fake-video-capture={camera}"] if camera else []
        browser = self.playwright.chromium.launch(
            executable_path=executable or chromium_path(), args=[*FLAGS, *source, *flags]
        )
        self._launched.append(browser)
        return browser

    def page(self, camera=None, *, browser=None, allow=True, only_loopback=True, **options):
        """A page with a profile of its own. `page.errors` gathers what the console shows."""
        context = (browser or self.launch(camera)).new_context(
            **{"viewport": DESKTOP, "locale": "en-GB"} | options,
            permissions=["camera", "microphone"] if allow else [],
        )
        context.set_default_timeout(30_000)
        context.add_init_script(_KEEP_PEERS)
        if only_loopback:
            context.add_init_script(_ONLY_LOOPBACK)
        page = context.new_page()
        page.errors = []
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
        return page

    def close(self):
        for browser in self._launched:
            browser.close()


@contextmanager
def open_browsers():
    with sync_playwright() as playwright:
        browsers = Browsers(playwright)
        try:
            yield browsers
        finally:
            browsers.close()


def keep_cameras_on_time():
    """A fake camera that is late never catches up, so its clip's pulse slows. Needs root."""
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error, OSError, AttributeError):
            if "VideoCaptureService" in " ".join(process.cmdline()):
                for thread in process.threads():
                    os.sched_setscheduler(thread.id, os.SCHED_RR, os.sched_param(1))


def received(page):
    """Totals of what this page's connected peers have received."""
    return page.evaluate(_RECEIVED)
