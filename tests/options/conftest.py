from tests.mirror import run

__all__ = ["run"]
