"""The course as files: building, running, marking and exporting its notebooks."""

__all__: list[str] = []
