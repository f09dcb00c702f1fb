"""Whether a window can open. Where it cannot, Qt aborts with a message that misleads."""

import ctypes
import os
import sys

# Library: Debian's package.
_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def _is_missing(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return True
    return False


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def why_no_window() -> str | None:
    """A sentence that says what to do, or None if all is there."""
    if sys.platform != "linux":
        return None
    platform = os.environ.get("QT_QPA_PLATFORM") or (
        "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    needed = _ALWAYS | (_FOR_X11 if platform == "xcb" else {})
    without_window = "`wnstudio solve FILE` works without one."
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        return f"There is no display for a window (DISPLAY is not set). {without_window}"
    if missing := [package for library, package in needed.items() if _is_missing(library)]:
        return f"The window needs system libraries. On Debian or Ubuntu: sudo apt install {' '.join(missing)}"
    if platform == "xcb" and not _x_server_answers():
        return f"The display {os.environ['DISPLAY']} does not answer. {without_window}"
    return None
