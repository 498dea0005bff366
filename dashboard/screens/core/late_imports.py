"""The lock for modules that are imported late, so that the first page does not wait for the libraries of the rest."""

import threading

IMPORT_LOCK = threading.RLock()
"""Each visitor has a thread, and two threads that import one library at once can each be handed half of it."""
