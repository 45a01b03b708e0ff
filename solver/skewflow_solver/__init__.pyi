from .analysis.bottlenecks.gains import cut_rises as cut_rises
from .analysis.bottlenecks.verdicts import Widening as Widening, judge_edges as judge_edges
from .analysis.common_cuts import have_common_cut as have_common_cut
from .analysis.transfer import Transfers as Transfers, transfers as transfers
from .analysis.upgrades import (
    Upgrades as Upgrades,
    find_upgrades as find_upgrades,
    in_modules as in_modules,
)
from .analysis.utilisation import Routed as Routed, route_by_metric as route_by_metric
from .checker import find_faults as find_faults
from .checker.upgrades import price_bound as price_bound, score_bound as score_bound
from .core.errors import (
    NotEulerian as NotEulerian,
    TooLarge as TooLarge,
    TooManyUnits as TooManyUnits,
    Unbounded as Unbounded,
)
from .core.layers import (
    Layer as Layer,
    first_pairs as first_pairs,
    in_layers as in_layers,
    offer_in_layers as offer_in_layers,
    path_layers as path_layers,
)
from .core.multiflow import (
    Multiflow as Multiflow,
    Paths as Paths,
    no_paths as no_paths,
    proves_maximum as proves_maximum,
)
from .core.network import (
    CAPACITY_LIMIT as CAPACITY_LIMIT,
    IN as IN,
    INNER as INNER,
    NO_SIDE as NO_SIDE,
    OUT as OUT,
    UNLIMITED as UNLIMITED,
    ArrayNetwork as ArrayNetwork,
    Demands as Demands,
    exact_sum as exact_sum,
)
from .core.offer import (
    NO_GROUP as NO_GROUP,
    Modules as Modules,
    Offer as Offer,
    needed_by as needed_by,
    opened as opened,
    widest as widest,
)
from .core.overlap import common_flow as common_flow, merged as merged
from .core.paths import choose_paths as choose_paths
from .core.proofs import (
    LINEAR_TOLERANCE as LINEAR_TOLERANCE,
    PROOFS as PROOFS,
    Cost as Cost,
    CutProof as CutProof,
    LengthProof as LengthProof,
    OddCutProof as OddCutProof,
    Proof as Proof,
    SearchProof as SearchProof,
)
from .core.request import Earlier as Earlier, Known as Known, Request as Request
from .core.steps import (
    edge_of as edge_of,
    is_backward as is_backward,
    node_of as node_of,
    reverse as reverse,
)
from .core.structure import components as components, unbalanced_nodes as unbalanced_nodes
from .core.tally import (
    CutTally as CutTally,
    PairTally as PairTally,
    PathBatch as PathBatch,
    demand_of as demand_of,
    edge_loads as edge_loads,
    node_loads as node_loads,
    path_batches as path_batches,
    path_ends as path_ends,
    path_nodes as path_nodes,
    step_tails as step_tails,
    tally_cuts as tally_cuts,
    tally_odd_components as tally_odd_components,
    tally_pairs as tally_pairs,
)
from .flow.peel import Flow as Flow
from .general.node_splitting import split_nodes as split_nodes
from .general.pair_routes import routed_pairs as routed_pairs
from .general.routes import (
    joined_terminals as joined_terminals,
    routed_terminals as routed_terminals,
)
from .general.unlimited import has_room as has_room, with_stand_ins as with_stand_ins
from .paper.decomposition import (
    PairFlows as PairFlows,
    divergence as divergence,
    paths_and_cycles as paths_and_cycles,
    split_by_pairs as split_by_pairs,
)
from .paper.folding import (
    NO_MATE as NO_MATE,
    Folding as Folding,
    NotSymmetric as NotSymmetric,
    fold as fold,
    pair_arcs as pair_arcs,
    with_reverses as with_reverses,
)
from .paper.symmetric import (
    Mates as Mates,
    half_of as half_of,
    round_halves as round_halves,
    split_symmetric as split_symmetric,
)
from .paper.transit import follow_transits as follow_transits, pair_transits as pair_transits
from .paper.walks import minimal_walks as minimal_walks, step_copies as step_copies
from .program.purchases import decimal_purchase as decimal_purchase
from .program.sizing.forcing import losses_without as losses_without
from .program.whole.search import none_better as none_better
from .restart.renumbering import Renumbering as Renumbering, carried_over as carried_over
from .runtime.arrays import (
    BoolArray as BoolArray,
    FloatArray as FloatArray,
    Int8Array as Int8Array,
    Int32Array as Int32Array,
    Int64Array as Int64Array,
)
from .runtime.cache import (
    cache_folder as cache_folder,
    is_kept as is_kept,
    keeps_code as keeps_code,
)
from .runtime.clock import now as now
from .runtime.kernels import (
    all_kernels as all_kernels,
    compile_all as compile_all,
    compile_listeners as compile_listeners,
    compiler_time as compiler_time,
)
from .runtime.machine import (
    can_write as can_write,
    core_count as core_count,
    memory_limit as memory_limit,
)
from .runtime.stopping import checkpoint as checkpoint, until as until, workers as workers
from .solve import (
    check_request as check_request,
    first_method as first_method,
    solve_multiflow as solve_multiflow,
)
