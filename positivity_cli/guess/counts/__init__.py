"""The choices behind an upper count. None of them is trusted."""
