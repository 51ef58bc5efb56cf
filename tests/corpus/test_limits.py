"""Files that would take without bound are refused, by one process that has little memory."""

import gzip
import json
import subprocess
import sys

import pyarrow as pa
import pytest

SCRIPT = """
import json, resource, sys, time
import openpyxl, pyarrow.compute, pyarrow.parquet
from distgen.corpus.loading.memory import as_corpus
from distgen.errors import InputError

size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (1536 << 20),) * 2)
peak = lambda: int(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]) >> 10
before = peak()
for path in sys.argv[1:]:
    start = time.process_time()
    try:
        message = str(sum(1 for _ in as_corpus(path, "")))
    except InputError as error:
        message = str(error)
    print(json.dumps([message, time.process_time() - start, peak() - before]))
"""
SHEET = "xl/worksheets/sheet1.xml"
LAUGHS = '<!DOCTYPE a [<!ENTITY l0 "ha">' + "".join(f'<!ENTITY l{n + 1} "{f"&l{n};" * 10}">' for n in range(9)) + "]>"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_each_limit_gives_a_quick_refusal_in_little_memory(write, tmp_path, workbook, parquet, repack):
    book, line = workbook(Teas=[["Tea.", "(hot tea)"]]), "x" * 1000 + "\n"
    repeated = pa.DictionaryArray.from_arrays(pa.array([0] * 1000), ["x" * 2_000_000])
    cases = {
        "line.tsv": ("x" * 5_000_000, "more than 1,000,000 characters"),
        "text.tsv": ("tea " * 6000 + "\t(hot tea)", "over the limit of 20,000"),
        "columns.csv": (",".join(f"c{n}" for n in range(3000)) + ",text\n", "over 2,000 columns"),
        "row.csv": ("mr,text\n" + f'"{line}",' * 2000, "the row has over 1,000,000 characters"),
        "deep.json": ("[" * 3_000_000, "nested over 100 deep"),
        "deep.jsonl": ('{"text": "t", "meaning": ' + "[" * 200 + "]" * 200 + "}", "nested over 100 deep"),
        "item.json": ('[{"text": "' + "x" * 5_000_000, "an item has over 1,000,000 characters"),
        "records.jsonl": (json.dumps({"text": "t", "meaning": json.dumps([{"a": 1}] * 999)}), "over 200 records"),
        "fact.pl": ("parse([a], b(\n" + line * 2000, "the fact has over 1,000,000 characters"),
        "events.txt": ("Example_1\n" + line * 2000, "1,000,000 characters"),
        "deep.xml": ("<examples>" + "<a>" * 1000, "nested over 100 deep"),
        "comment.xml": ("<examples><!--" + line * 100 * 30, "no <example> ends within"),
        "laughs.xml": (f"{LAUGHS}<examples>&l9;</examples>", "is not expanded"),
        "bomb.jsonl.gz": (gzip.compress((b" " * 9999 + b"\n") * 1000) * 1000, "expands to over 200 times"),
        "bomb.xlsx": (repack(book, SHEET, lambda xml: xml + b" " * 20_000_000), "expands to over 200 times"),
        "laughs.xlsx": (
            repack(book, SHEET, lambda xml: LAUGHS.encode() + xml[xml.index(b"<worksheet") :]),
            "EntitiesForbidden",
        ),
        "gap.xlsx": (repack(book, SHEET, lambda xml: xml.replace(b'row r="1"', b'row r="999999999"')), "1,048,576"),
        "bomb.parquet": (parquet(pa.table({"text": ["x" * 20_000_000]}), compression="zstd"), "over 200 times"),
        "repeats.parquet": (parquet(pa.table({"text": repeated})), "1,000 rows expand to over"),
    }
    paths = [write(name, content) for name, (content, _) in cases.items()]
    done = subprocess.run([sys.executable, "-c", SCRIPT, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (name, (_, cause)), answer in zip(cases.items(), done.stdout.splitlines(), strict=True):
        message, seconds, megabytes = json.loads(answer)
        assert name in message and cause in message
        assert seconds < 10 and megabytes < 250, name
    assert {path.name for path in tmp_path.iterdir()} == set(cases)
