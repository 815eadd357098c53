"""The one way through the stages, which every command and every function of the library takes."""
