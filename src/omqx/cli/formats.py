from omqx.present.results import format_rows

__all__ = ["format_rows"]
