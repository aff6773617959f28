"""Holds the commands against PLINK 1.9 and PLINK 2: main.py BIN, where BIN has dass and ingest.

PLINK writes each fileset and says what it holds, and its scores are compared with ours.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

GEMMA = Path("/usr/share/doc/gemma/example")
PGEN_BLOCK = 1 << 16  # variants that share an index
CALLS = np.array(["0/0", "0/1", "1/1", "./."])
PHASED = np.array(["0|0", "1|0", "1|1", "./."])


class Checker:
    """Runs commands in a folder."""

    def __init__(self, programs: Path, folder: Path) -> None:
        self.programs, self.folder = programs, folder
        self.rng = np.random.default_rng(1)

    def attempt(self, line: str) -> subprocess.CompletedProcess[str]:
        program, *arguments = line.split()
        if program in ("dass", "ingest"):
            program = str(self.programs / program)
        return subprocess.run([program, *arguments], cwd=self.folder, capture_output=True, text=True, check=False)

    def run(self, line: str) -> str:
        done = self.attempt(line)
        expect(done.returncode == 0, f"{line}: {done.stdout}{done.stderr}")
        return done.stdout

    def draw(self, people: int, variants: int) -> NDArray[np.int64]:
        """Returns codes that make plink2 use each kind of record: rare, common, linked and flipped."""
        codes = np.zeros((variants, people), dtype=np.int64)
        for j in range(variants):
            codes[j] = self.rng.binomial(2, self.rng.choice([0, 0.003, 0.03, 0.4, 0.97, 1]), people)
            if j > 0 and self.rng.random() < 0.4:
                flipped = np.where(codes[j - 1] == 3, 3, 2 - codes[j - 1])
                linked = flipped if self.rng.random() < 0.3 else codes[j - 1]
                codes[j] = np.where(self.rng.random(people) < 0.02, codes[j], linked)
            codes[j, self.rng.random(people) < self.rng.choice([0, 0, 0.01, 0.99], p=[0.4, 0.3, 0.28, 0.02])] = 3
        return codes

    def write_vcf(self, name: str, cells: NDArray[np.str_], alt: str = "G", fields: str = "GT") -> None:
        people = "\t".join(f"p{i}" for i in range(cells.shape[1]))
        with open(self.folder / f"{name}.vcf", "w") as out:
            out.write('##fileformat=VCFv4.2\n##FORMAT=<ID=DS,Number=A,Type=Float,Description="">\n')
            out.write(f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{people}\n")
            for j, row in enumerate(cells):
                out.write(f"1\t{j + 1}\tv{j}\tA\t{alt}\t.\t.\t.\t{fields}\t" + "\t".join(row) + "\n")

    def stored(self, path: str, flags: str = "") -> Floats:
        """Returns the values of a fileset's store, a row for each person."""
        self.run(f"ingest --force {flags} {path} s")
        self.run("dass verify s")
        self.run("dass screen s --explain 1 --ratio 0.5 --rule none --export rest.npy --force")
        self.run("dass screen s --explain 2 --ratio 0.5 --rule none --export first.npy --force")
        return np.hstack([np.load(self.folder / "first.npy")[:, :1], np.load(self.folder / "rest.npy")])

    def check_values(self, people: int, variants: int) -> None:
        codes = self.draw(people, variants)
        self.write_vcf("plain", CALLS[codes])
        self.write_vcf("phased", PHASED[codes])
        self.run("plink2 --vcf plain.vcf --make-pgen --out a")
        self.run("plink2 --vcf phased.vcf --make-pgen vzs --out b")
        self.run("plink2 --pfile a --make-bed --out c")
        self.run("plink2 --pfile a --make-bpgen format=2 --out d")
        self.run("plink1.9 --vcf plain.vcf --keep-allele-order --make-bed --out e")
        want = imputed(np.where(codes == 3, np.nan, codes).T)
        for path in "a.pgen", "b.pgen", "c.bed", "d.pgen", "e.bed":
            expect(np.allclose(self.stored(path), want, rtol=0, atol=1e-14), f"{path}, {people} by {variants}")

    def check_filters(self) -> None:
        self.write_vcf("plain", CALLS[self.draw(200, 500)])
        self.run("plink2 --vcf plain.vcf --make-bed --out all")
        for maf, missing in (0.01, 1), (0.05, 0.01), (0.005, 0):
            self.run(f"plink2 --bfile all --maf {maf} --geno {min(missing, 0.999)} --make-bed --out some")
            ours = self.stored("all.bed", f"--maf {maf} --max-missing {min(missing, 0.999)}")
            expect(np.array_equal(ours, self.stored("some.bed")), f"--maf {maf} --max-missing {missing}")

    def check_refusals(self) -> None:
        """Follows the advice that each refusal gives."""
        cells = CALLS[self.draw(40, 30) % 3]
        self.write_vcf("dosage", np.char.add(cells, ":0.97"), fields="GT:DS")
        self.run("plink2 --vcf dosage.vcf dosage=DS --make-pgen --out dosage")
        self.run("plink2 --pfile dosage --export bgen-1.2 --out other")
        self.run("plink2 --pfile dosage --export ind-major-bed --out major")
        self.write_vcf("plain", cells)
        with open(self.folder / "plain.vcf", "a") as out:
            out.write("1\t99\tmany\tA\tG,T\t.\t.\t.\tGT" + "\t1/2" * 40 + "\n")
        self.run("plink2 --vcf plain.vcf --make-pgen --out many")
        for path in "dosage.pgen", "many.pgen", "plain.vcf", "other.bgen", "major.bed":
            refusal = self.attempt(f"ingest --force {path} s")
            expect(refusal.returncode == 1 and "plink2 " in refusal.stderr, f"{path}: {refusal.stderr}")
            advice = refusal.stderr[refusal.stderr.index("plink2 ") :]
            self.run(advice.replace("FILE.sample", "other.sample").replace("FILE", path).replace("NAME", "NEW"))
            self.run(f"ingest --force NEW.{'bed' if 'make-bed' in advice else 'pgen'} s")

    def check_real(self, name: str) -> None:
        """Stores one of GEMMA's examples, and scores a model on other people with other major alleles."""
        for extension in "bed", "bim", "fam":
            with gzip.open(GEMMA / f"{name}.{extension}.gz") as packed:
                (self.folder / f"real.{extension}").write_bytes(packed.read())
        lines = (self.folder / "real.bim").read_text().splitlines()
        cells = (line.split() for line in lines)  # plink2 refuses the negative places that stand for none
        placed = "".join(f"1 {c[1]} 0 {j + 1} {c[4]} {c[5]}\n" for j, c in enumerate(cells))
        (self.folder / "real.bim").write_text(placed)
        people = [line.split() for line in (self.folder / "real.fam").read_text().splitlines()]
        (self.folder / "real.fam").write_text("".join(f"{p[0]} {p[1]} 0 0 0 -9\n" for p in people))
        values = self.rng.normal(size=len(people))
        (self.folder / "y.txt").write_text("".join(f"{p[0]} {p[1]} {y}\n" for p, y in zip(people[::-1], values)))
        (self.folder / "keep.txt").write_text("".join(f"{p[0]} {p[1]}\n" for p in people[::3]))
        self.run("ingest --force real.bed s")
        size = sum(file.stat().st_size for file in (self.folder / "s").iterdir())
        expect(size <= 1.1 * (self.folder / "real.bed").stat().st_size, f"{name} takes {size} bytes")
        self.run("dass solve s y.txt --intercept --standardize --ratio 0.3 --out m.jsonl --force")
        self.run("dass merge m.jsonl --out m.score --force")
        self.run("plink1.9 --bfile real --keep keep.txt --thin 0.9 --seed 1 --make-bed --out others")
        self.run("plink2 --bfile others --make-pgen --out others")
        self.run("plink2 --bfile others --score m.score header cols=+scoresums")
        theirs = np.loadtxt(self.folder / "plink2.sscore", usecols=-1)
        intercept = json.loads((self.folder / "m.jsonl").read_text())["intercept"]
        for path in "others.bed", "others.pgen":
            ours = [json.loads(line)["value"] for line in self.run(f"dass predict m.jsonl {path} --json").splitlines()]
            # plink2 prints six digits.
            expect(np.allclose(np.array(ours) - intercept, theirs, rtol=1e-5, atol=1e-6), f"scores on {name}, {path}")


def imputed(calls: Floats) -> Floats:
    missing = np.isnan(calls)
    means = np.nansum(calls, axis=0) / np.maximum((~missing).sum(axis=0), 1)
    return np.where(missing, means, calls)


def expect(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"failed: {what}")


def main(programs: str) -> None:
    expect(all(map(shutil.which, ("plink1.9", "plink2"))) and GEMMA.is_dir(), "install plink1.9, plink2 and gemma-doc")
    with tempfile.TemporaryDirectory() as folder:
        checker = Checker(Path(programs).resolve(), Path(folder))
        # A person's number takes another byte from 256 and from 65,536 on.
        shapes = (3, 40), (255, 300), (256, 300), (257, 300), (5001, 200), (65536, 40), (70, PGEN_BLOCK + 50)
        for people, variants in shapes:
            checker.check_values(people, variants)
        checker.check_filters()
        checker.check_refusals()
        for name in "mouse_hs1940", "HLC":
            checker.check_real(name)
    print("dass agrees with PLINK")


if __name__ == "__main__":
    main(sys.argv[1])
