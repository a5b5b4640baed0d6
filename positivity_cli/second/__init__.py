"""The second checker. It shares no code with the rest of posverify. Start at `theorem.py`."""
