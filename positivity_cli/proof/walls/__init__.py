"""Polygons on whose sides u need not vanish. No proof with u = 0 on the whole boundary runs this folder."""
