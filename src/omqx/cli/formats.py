from omqx.present.text import format_rows

__all__ = ["format_rows"]
