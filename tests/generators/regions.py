"""Small constraint files for `from-file`, one for each shape of feasible set that needs care."""

BOUNDED = {
    "packing": "r1: 2 a + b + c <= 40\nr2: a + 3 b + d <= 60\nr3: c + d + 2 e + f <= 50",
    "free-but-bounded": "r1: a + b + c + d <= 10\nr2: e - a + b = 0\nr3: f + c = -3\nBounds\ne free\nf free",
    "far-from-origin": "r1: a + b <= 2000001\nr2: c + d + e + f <= 1\nBounds\na >= 1000000\nb >= 1000000",
    "negative": "r1: a + b + c >= -90\nr2: d + e + f <= 5\nBounds\n-inf <= a <= -10\n-50 <= b <= -1\n-5 <= c <= 5",
    "tiny": "r1: a + b + c + d + e + f <= 0.001",
    "one-point": "r1: a + b + c = 0\nr2: d = 3\nr3: e = 4\nr4: f - d = 1",
}
UNBOUNDED = {
    "covering": "r1: a + b + c >= 5000000\nr2: d + e - f >= 2",
    "cone": "r1: a - b + c <= 0\nr2: d - e - f <= 0",
    "line": "r1: a + b = 7\nr2: c + d + e + f <= 3\nBounds\na free\nb free",
    "downwards": "r1: a + 0.001 b <= -900\nr2: c + d + e + f <= 3\nBounds\n-inf <= b <= -2",
}
REGIONS = BOUNDED | UNBOUNDED


def write_lp(folder, name, rows=None):
    path = folder / f"{name}.lp"
    path.write_text(f"Minimize\nobj: a + b + c + d + e + f\nSubject To\n{rows or REGIONS[name]}\nEnd\n")
    return path
