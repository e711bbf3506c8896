"""The integrity rules that hold after every change, whichever way it came in."""
