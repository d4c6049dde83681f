"""Drives headless Chromium over its DevTools pipe: no socket, and only the standard library."""
from __future__ import annotations

import base64
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

FLAGS = ("--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic",
         "--no-first-run", "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--disable-extensions", "--disable-dev-shm-usage", "--hide-scrollbars",
         "--disable-smooth-scrolling", "--host-resolver-rules=MAP * ~NOTFOUND")
KEY_CODES = {"Enter": 13, "PageUp": 33, "PageDown": 34, "End": 35, "Home": 36,
             "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}
TIMEOUT = 60


class BrowserError(Exception):
    pass


class Browser:
    """One tab. Since the last `open`, `errors` holds the console's warnings and errors and any
    uncaught exception, and `requests` each address asked for, other than the file itself."""

    def __init__(self) -> None:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        if program is None:
            raise BrowserError("there is no chromium on PATH")
        self.errors: list[str] = []
        self.requests: list[str] = []
        self._address = self._session = ""
        self._calls = 0
        self._unread = b""
        self._loaded = False
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._profile.name, "stderr")
        flags = [*FLAGS, f"--user-data-dir={self._profile.name}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")  # it does not start as root otherwise
        # Chromium reads commands from descriptor 3, and answers on 4.
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", program, *flags],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, start_new_session=True)
        try:
            tab = self.call("Target.createTarget", url="about:blank")["targetId"]
            self._session = self.call("Target.attachToTarget", targetId=tab,
                                      flatten=True)["sessionId"]
            for domain in ("Page", "Runtime", "Log", "Network"):
                self.call(f"{domain}.enable")
            self.call("Emulation.setFocusEmulationEnabled", enabled=True)
            self.set_screen(1280, 900)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Browser:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        try:
            self._process.communicate(timeout=10)  # it ends when its pipe closes
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.communicate()
        self._profile.cleanup()

    def call(self, method: str, **parameters: object) -> Any:
        """Sends any command of the DevTools protocol, and gives its result."""
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": parameters}
        if self._session:
            command["sessionId"] = self._session
        assert self._process.stdin
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._receive()).get("id") != self._calls:
            pass
        if "error" in answer:
            raise BrowserError(f"{method}: {answer['error']}")
        return answer["result"]

    def _receive(self) -> Any:
        assert self._process.stdout
        while b"\0" not in self._unread:
            if not select.select([self._process.stdout], [], [], TIMEOUT)[0]:
                raise BrowserError(f"Chromium said nothing for {TIMEOUT} s")
            if not (data := os.read(self._process.stdout.fileno(), 1 << 20)):
                raise BrowserError(f"Chromium ended:\n{self._log.read_text(errors='replace')}")
            self._unread += data
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        self._note(message.get("method"), message.get("params"))
        return message

    def _note(self, event: str | None, details: Any) -> None:
        if event == "Page.loadEventFired":
            self._loaded = True
        elif event == "Runtime.exceptionThrown":
            self.errors.append(json.dumps(details["exceptionDetails"]))
        elif event == "Runtime.consoleAPICalled" and details["type"] in ("error", "warning"):
            self.errors.append(json.dumps(details["args"]))
        elif event == "Log.entryAdded" and details["entry"]["level"] in ("error", "warning"):
            self.errors.append(details["entry"]["text"])
        elif event == "Network.requestWillBeSent":
            address = details["request"]["url"]
            if address != self._address and not address.startswith("data:"):
                self.requests.append(address)

    def set_screen(self, width: int, height: int, dark: bool = False, scale: float = 1) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=scale, mobile=False)
        self.call("Emulation.setEmulatedMedia", features=[
            {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}])
        self.settle()

    def open(self, path: Path | str) -> None:
        """Returns when the page has loaded, and no part of it says that it is busy."""
        self._address = Path(path).resolve().as_uri()
        self.errors, self.requests, self._loaded = [], [], False
        if failure := self.call("Page.navigate", url=self._address).get("errorText"):
            raise BrowserError(f"{path}: {failure}")
        while not self._loaded:
            self._receive()
        self.wait_for("!document.querySelector('[aria-busy=true]')")

    def evaluate(self, script: str) -> Any:
        """Gives the script's last value, or what that promises, as JSON would carry it."""
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                           awaitPromise=True)
        if "exceptionDetails" in answer:
            raise BrowserError(f"{script}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def wait_for(self, condition: str) -> None:
        deadline = time.monotonic() + TIMEOUT
        while not self.evaluate(condition):
            if self.errors or time.monotonic() > deadline:
                raise BrowserError(f"never true: {condition}; errors: {self.errors}")
            time.sleep(0.02)

    def settle(self) -> None:
        """Waits for a frame, by when the page has heard of scrolling and resizing."""
        self.evaluate("new Promise(requestAnimationFrame)")

    def texts(self, selector: str) -> list[str]:
        return list(self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(e => e.textContent)"))

    def text(self, selector: str) -> str:
        (only,) = self.texts(selector)
        return only

    def hover(self, selector: str, x: float | None = None, y: float | None = None) -> Any:
        """Moves the mouse to an element's middle, or to pixels from its top left corner."""
        box = self.evaluate(f"""{{
            const target = document.querySelector({json.dumps(selector)});
            target.scrollIntoView({{block: "center"}});
            new Promise(requestAnimationFrame).then(() => target.getBoundingClientRect().toJSON())
        }}""")
        point = {"x": box["left"] + (box["width"] / 2 if x is None else x),
                 "y": box["top"] + (box["height"] / 2 if y is None else y)}
        self.call("Input.dispatchMouseEvent", type="mouseMoved", **point)
        return point

    def click(self, selector: str, x: float | None = None, y: float | None = None) -> None:
        point = self.hover(selector, x, y)
        for action in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=action, button="left", clickCount=1, **point)

    def press(self, selector: str, key: str, shift: bool = False) -> None:
        """Gives an element the focus, and presses one of KEY_CODES."""
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")
        for action in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=action, key=key, modifiers=8 * shift,
                      windowsVirtualKeyCode=KEY_CODES[key], text="\r" if key == "Enter" else "")

    def screenshot(self, path: Path | str, selector: str | None = None) -> None:
        """Writes a PNG of the screen, or of one element: "html" is the whole page."""
        options = {}
        if selector is not None:
            options = {"captureBeyondViewport": True, "clip": self.evaluate(f"""{{
                const box = document.querySelector({json.dumps(selector)}).getBoundingClientRect();
                ({{x: box.x + scrollX, y: box.y + scrollY, width: box.width, height: box.height,
                   scale: 1}})
            }}""")}
        picture = self.call("Page.captureScreenshot", **options)["data"]
        Path(path).write_bytes(base64.b64decode(picture))
