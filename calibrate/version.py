"""The version number. It has its own module, so that any module can use it without importing the API."""

__version__ = "0.3.0"
