"""Measures time and memory at ten times the unknowns, the boundary vertices and the problems."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tools.measuring import POSVERIFY, measure

SQUARE = 'shape = "box"\nsides = [1, 1]'
CUBE = 'shape = "box"\nsides = [1, 1, 1]'
L_SHAPE = 'shape = "l-shape"'


def allen_cahn(domain: str, rest: str) -> str:
    return f'[domain]\n{domain}\n[nonlinearity]\nf = "c*(u - u^3)"\n[parameters]\nc = 100\n{rest}\n'


def parabolic_segment(count: int) -> str:
    steps = [2 * k - count + 1 for k in range(count)]
    vertices = ", ".join(f'["{k}/{count - 1}", "({k}/{count - 1})^2"]' for k in steps)
    return allen_cahn(f'shape = "polygon"\nvertices = [{vertices}]', "[basis]\ntolerance = 1e-3")


CASES = {
    "square, `size` 41 and 130": [allen_cahn(SQUARE, f"[basis]\nsize = {n}") for n in (41, 130)],
    "cube, `size` 27 and 58": [allen_cahn(CUBE, f"[basis]\nsize = {n}") for n in (27, 58)],
    "L-shape, degree 6, `mesh_size` 1/16 and 1/64": [
        allen_cahn(L_SHAPE, f'[basis]\ndegree = 6\nmesh_size = "1/{n}"') for n in (16, 64)
    ],
    "100 and 1000 boundary vertices": [parabolic_segment(n) for n in (100, 1000)],
    "1000 and 5000 boundary vertices": [parabolic_segment(n) for n in (1000, 5000)],
    "20 and 200 problems in a sweep": [
        allen_cahn(SQUARE, f"[sweep]\nc = {{ from = 50, to = 100, count = {n} }}") for n in (20, 200)
    ],
}


def main() -> None:
    print("| Allen–Cahn | small, s | large, s | small, MiB | large, MiB |\n|---|--:|--:|--:|--:|")
    with TemporaryDirectory() as folder:
        for name, texts in CASES.items():
            figures = []
            for text in texts:
                path = Path(folder, "problem.toml")
                path.write_text(text)
                figures.append(measure([*POSVERIFY, "run", str(path), "--json"]))
            (small, small_memory), (large, large_memory) = figures
            print(
                f"| {name} | {small:.1f} | {large:.1f} | {small_memory:.0f} | {large_memory:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
