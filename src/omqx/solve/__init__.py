"""Program text to cautious consequences."""
