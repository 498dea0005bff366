"""The release. It stands apart so that any module can name it without importing the API."""

__version__ = "0.3.0"
