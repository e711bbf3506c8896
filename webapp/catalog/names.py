"""Re-exports `webapp.text.names` for the modules that import it from here."""

from webapp.text.names import *  # noqa: F403
from webapp.text.reading import new_name_error as new_name_error
