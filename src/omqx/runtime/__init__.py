"""What a call needs beside its inputs: its time limit, and a way to show progress."""
