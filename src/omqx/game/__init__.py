"""The model-building game."""
