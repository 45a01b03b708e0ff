"""A file that was read rightly keeps its hash, or each ingest of it would make a new version.

These tables show a producer's signs, or a suspect column, to no effect. The hashes are those that
the release of format 1 gives.
"""

import pytest

from skewflow.formats.loading import open_stream
from skewflow.formats.options import ReadOptions
from skewflow.store.content import content_hash
from skewflow.store.spool import spooled

RELEASED = [
    ("name,bus0,bus1,s_nom,s_max_pu,active\n1,p,q,9.5,1.0,True\n", {}, "07378354fb2fcd4c"),
    ("name,bus0,bus1,p_nom\n1,p,q,9\n", {"kind": "undirected"}, "7922bf1e09ab7852"),
    (
        "from_bus,to_bus,max_i_ka,df,parallel,in_service\n0,1,0.4,1.0,1,True\n",
        {"capacity": "max_i_ka"},
        "a5446f480279b346",
    ),
    ("fbus,tbus,rateA,status\n1,2,90,1\n", {"capacity": "rateA"}, "de6462f5487ee9cb"),
    (
        "link_id,from_node_id,to_node_id,directed,capacity,lanes\n1,1,2,1,900.5,2\n2,2,3,0,,1\n",
        {"default_capacity": 5},
        "751d887f7e0ce8a8",
    ),
    ("u,v,key,osmid,oneway,capacity\n1,2,0,7,True,9\n", {"kind": "directed"}, "7d5749de33a8f3d8"),
    ("source,target,cost,reverse_cost,capacity\n1,2,3,3,9\n", {}, "a69407dfc32bd958"),
    ("_start,_end,_type,capacity\n1,2,ROAD,9\n", {}, "bbae44c28da8f4d3"),
    ("source,target,capacity,oneway,active\n1.0,2.0,9,yes,no\n", {}, "24816a3b4d9026f2"),
    ("0,7,1\n7,0,4\n1,4,0\n", {}, "f02ed9827f9e0d9f"),
    ("graph [ directed 1 edge [ source 1 target 2 weight 3 directed 1 ] ]", {}, "a4d40cc4dd0e581b"),
    ("L\ta\t+\tb\t-\t0M\tRC:i:4\nP\tp\ta+,b-\t*\n", {"format": "gfa"}, "021495064f314a3a"),
]


@pytest.mark.parametrize(("text", "options", "start"), RELEASED)
def test_the_hash_is_the_releases(tmp_path, text, options, start):
    (path := tmp_path / "table").write_text(text)
    with open_stream(path, ReadOptions(**options)) as stream, spooled(stream) as spool:
        assert content_hash(spool).startswith(start)
