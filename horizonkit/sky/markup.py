"""Text that stays text in a notebook."""

import html


def tag(name: str, text: str) -> str:
    # Jupyter would typeset whatever stands between two dollar signs in one element.
    return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>"
