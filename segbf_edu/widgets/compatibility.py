"""What differs on Colab, and in the ipywidgets 7 that it has."""

import sys

import ipywidgets as w

IPYWIDGETS_7 = w.__version__.startswith("7.")


def in_colab() -> bool:
    """Whether this is Colab's kernel, whose page gets no updates from a background thread."""
    return "google.colab" in sys.modules


def widget_by_id(model_id: str) -> w.Widget | None:
    """The widget with this model ID, or None if it has been closed."""
    found = w.widget_serialization["from_json"](f"IPY_MODEL_{model_id}", None)
    return found if isinstance(found, w.Widget) else None
