"""The switch for all network use. It imports nothing slow, since the launcher reads it too."""

import os


def offline() -> bool:
    """Whether HORIZONKIT_OFFLINE forbids network requests."""
    setting = os.environ.get("HORIZONKIT_OFFLINE", "").strip().lower()
    return setting not in ("", "0", "false", "no", "off")
