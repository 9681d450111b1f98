"""Order flow, wherever it comes from or goes: the language, the journal, replay, bots, files and gateways.

The public interface is what this module exports.
"""

from sessions.errors import ExpectationFailed, InputError
from sessions.session import Session

__all__ = ["ExpectationFailed", "InputError", "Session"]
