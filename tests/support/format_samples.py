"""A small file in each of the field's formats."""

TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 5
<FIRST THRU NODE>\t4\t
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t4\t10.5\t3\t1\t;
\t4\t2\t7\t\t2\t;
1 3 100 5 1;
~ closed for the winter
3 2 1E2 6 1 ;
"""

DIMACS = """c a small one
p max 4 3
n 4 t
n 2 s
a 2 1 5
c
a 1 4  3
a 4 2 9
"""

GFA = """H\tVN:Z:1.1
S\ta\tACGT\tDP:i:7
S\tb\t*\tLN:i:20
S\tc\tT
S\tspare\tT
L\ta\t+\tb\t-\t0M\tRC:i:9
L\tb\t+\ta\t-\t0M
L\tb\t-\tc\t+\t0M\tRC:i:4
L\tc\t+\tc\t-\t0M\tRC:i:1
P\tone\ta+,b-,c+\t*
W\ttwo\t1\tchr\t0\t25\t<c>b<a
W\tthree\t1\tchr\t0\t24\t>a<b
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="c" for="edge" attr.name="capacity" attr.type="double"><default>4</default></key>
<key id="w" for="edge" attr.name="weight"/><key id="l" for="node" attr.name="label"/>
<key id="x" for="node" attr.name="Longitude"/><key id="y" for="node" attr.name="Latitude"/>
<graph edgedefault="undirected">
<node id="007"><data key="l">A &amp; Ö</data><data key="x">4.5</data><data key="y">52</data></node>
<node id="7"><graph edgedefault="directed"><node id="in"/>
<edge source="7" target="in"/></graph></node>
<edge id="e1" source="007" target="7"><data key="c">9007199254740993.5</data></edge>
<edge source="007" target="7" directed="true"><data key="w">1</data></edge>
</graph>
</graphml>
"""

GML = """Creator "a [test]"
graph [
  directed 1  # one way
  node [ id 1 label "K&#246;ln &amp;
co" graphics [ x 1.5 y -2 ] ]
  node [ id 2 ]
  edge [ source 1 target 2 weight 0.1 ]
  edge [ source 1 target 2 weight +INF ]
]
"""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  origin = somewhere (unbalanced
)
NODES (
  A ( 6.5 50.25 )
  B
)
LINKS (  # id ( source target ) ...
  L1 ( A B ) 20.00 0.00 1.00 0.00 ( 40.00 3.00 160.00 9.00 )
  L2 (B A) 0.00 0.00 1.00 0.00 ( 10.00 3.00 )
)
DEMANDS (
  D1 ( A B ) 1 5.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P0 ( L1 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="A"><coordinates><x>6.5</x><y>50.25</y></coordinates></node><node id="B"/></nodes>
<links>
<link id="L1"><source>A</source><target>B</target>
<preInstalledModule><capacity>20.0</capacity></preInstalledModule>
<additionalModules><addModule><capacity>40.0</capacity></addModule></additionalModules></link>
<link id="L2"><source>B</source><target>A</target>
<additionalModules><addModule><capacity>10.0</capacity></addModule></additionalModules></link>
</links></networkStructure>
<demands><demand id="D1"><source>A</source><target>B</target></demand></demands>
</network>
"""

MATPOWER = """function mpc = three
%{
mpc.branch = [ 9 9 0 0 0 9 ];
%}
mpc.bus = [
\t1\t3\t0;  % the slack
\t2\t1\t12.5;
\t3\t1\t0; 4 4 0
];
mpc.branch = [1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1
\t2 3 0 0.1 0 ... then the ratings
\t\t65.5 80 90 0 0 1;
%\t1 3 0 0.1 0 500 0 0 0 0 1;
\t1 3 0 0.1 0 40 0 0 0 0 0;
\t3 4 0 0.1 0 30 0 0 0 0 1];
mpc.bus_name = { 'Mill'; 'St. Anne''s; 50%'; 'Weir'; 'Spare' };
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;
"""

MATSIM = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network name="town">
<nodes><node id="p" x="10.5" y="2"/><node id="m" x="3" y="4"/><node id="q" x="5" y="6"/></nodes>
<links capperiod="01:00:00">
<link id="a" from="p" to="m" capacity="1500.0" permlanes="2" oneway="1" modes="car">
<attributes><attribute name="type" class="java.lang.String">primary</attribute></attributes></link>
<link id="b" from="q" to="m" capacity="Infinity" permlanes="1" oneway="1" modes="pt"/>
</links>
</network>
"""

GEXF = """<?xml version="1.0"?>
<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz">
<graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="pipes"><default>2</default></attribute>
</attributes><nodes><node id="p" label="Port"><viz:position x="1.5" y="2" z="0"/></node>
<node id="m"><nodes><node id="q"/></nodes></node></nodes>
<edges>
<edge id="e" source="p" target="m" weight="6.5"/>
<edge source="q" target="m" type="mutual"><attvalues><attvalue for="0" value="7"/></attvalues>
</edge></edges>
</graph>
</gexf>
"""

GEOJSON = """{"type": "FeatureCollection", "features": [
{"type": "Feature", "id": 7, "properties": {"from": 1, "to": 2.0, "capacity": 9007199254740993.5},
 "geometry": {"type": "MultiLineString", "coordinates": [[[0, 1], [2, 3]]]}},
{"type": "Feature", "properties": {"from": 2, "to": "far", "capacity": 0.1}, "geometry": null},
{"type": "Feature", "id": 0, "properties": {"name": "far", "terminal": true},
 "geometry": {"type": "Point", "coordinates": [8.25, 47.5, 400]}},
{"type": "Feature", "properties": null, "geometry": {"type": "Polygon", "coordinates": []}}
]}
"""

EDGE_LIST = """# from a notebook
p (0, 1) {'capacity': np.float64(2.5), 'owner': 'A, B {and} C'}
(0, 1) q {'capacity': inf, 'via': [1, 2]}
"""

SAMPLES = {
    "matpower": MATPOWER,
    "matsim": MATSIM,
    "gexf": GEXF,
    "geojson": GEOJSON,
    "edgelist": EDGE_LIST,
    "tntp": TNTP,
    "dimacs": DIMACS,
    "gfa": GFA,
    "graphml": GRAPHML,
    "gml": GML,
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML,
}
