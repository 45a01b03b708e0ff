"""The one spelling of a node's name."""

import unicodedata


def node_name(node: object) -> str:
    """The name of a node that was given as text or as any other object."""
    return unicodedata.normalize("NFC", str(node).strip())
