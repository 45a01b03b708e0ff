"""Remake the list of the private Neo4j's jars and their SHA-256 sums. Needs Maven.

python scripts/list_neo4j_jars.py 5.26.30
"""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

LIST = Path(__file__).parents[1] / "platform/skewflow/server/jars.txt"
COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>skewflow</groupId><artifactId>jars</artifactId><version>0</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
  </dependency></dependencies>
</project>
"""


def resolve_jars(version: str, folder: Path) -> list[Path]:
    """Fetch the jars of this Neo4j into `folder`, laid out as in a Maven repository."""
    with tempfile.TemporaryDirectory() as project:
        Path(project, "pom.xml").write_text(POM.format(version=version))
        flags = [
            "-DincludeScope=runtime",
            "-Dmdep.useRepositoryLayout",
            f"-DoutputDirectory={folder}",
        ]
        subprocess.run(["mvn", "--batch-mode", "--quiet", COPY, *flags], cwd=project, check=True)
    return sorted(folder.rglob("*.jar"))


def main(version: str) -> None:
    with tempfile.TemporaryDirectory() as root:
        lines = [
            f"{jar.relative_to(root).as_posix()} {hashlib.sha256(jar.read_bytes()).hexdigest()}\n"
            for jar in resolve_jars(version, Path(root))
        ]
    LIST.write_text("".join(lines))
    print(f"{LIST}: {len(lines)} jars")


if __name__ == "__main__":
    main(*sys.argv[1:])
