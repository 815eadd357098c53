"""What a call needs beside its inputs: a time limit, progress, temporary files and child processes."""
