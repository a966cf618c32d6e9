% Min-power symmetric connectivity, after presolve
%
% Set each node's transmit power so that two-way links connect the whole
% network, at the least total power.
%
% Presolve has given each node a floor that it pays in any case. The links that
% the floors pay for group the nodes into parts. What is left is to give each
% part, but for the root's, an arc to a parent part, and to raise both ends of
% that arc to the level that it needs. Each part sends one unit of flow to the
% root along those arcs.
%
% The data is reduced for this very problem. Under an added constraint, the best
% plan may need a link that presolve has dropped: edit the paper model instead.
%
% Numbers in brackets are the matching equations of Montemanni and Gambardella,
% IDSIA-23-03.

%--- Data ----------------------------------------------------------------------

int: data_format;                   % the version of the data file's layout
constraint assert(data_format = 1, "This model reads data_format 1.");

int: n;                             % the number of nodes
set of int: NODE = 1..n;
array[NODE] of string: name;        % each node's id
array[NODE] of float: floor_power;  % what each node pays in any case
array[int] of NODE: fixed_ends;     % the links that this pays for, in pairs
float: known_excess;                % a known plan's total, less the floors

int: parts;
set of int: PART = 1..parts;
array[NODE] of PART: part;
PART: root;
set of int: CHILD = PART diff {root};

% A level is a power above a node's floor. They go by node, and then by power.
int: levels;
set of int: LEVEL = 1..levels;
array[LEVEL] of NODE: level_node;
array[LEVEL] of float: level_power;

% Arcs come in pairs: the two directions of a link.
int: arcs;
set of int: ARC = 1..arcs;
array[ARC] of NODE: tail;
array[PART] of set of ARC: arcs_from;
array[LEVEL] of set of ARC: arcs_at;  % those that need this level at their tail

% Cuts that bind in the linear relaxation. The path from a set of parts to the
% root leaves the set for the last time by one of `cut_arcs`, or by an arc to a
% node at one of `cut_levels` that takes none of `cut_returns` back into the set.
int: cuts;
array[1..cuts] of set of ARC: cut_arcs;
array[1..cuts] of set of LEVEL: cut_levels;
array[1..cuts] of set of ARC: cut_returns;

% The known plan.
set of LEVEL: start_levels;
set of ARC: start_arcs;

constraint assert(arcs mod 2 = 0, "Arcs must come in pairs.");

function ARC: reversed(ARC: a) = if a mod 2 = 1 then a + 1 else a - 1 endif;
function NODE: head(ARC: a) = tail[reversed(a)];
test has_lower(LEVEL: k) = k > 1 /\ level_node[max(k - 1, 1)] = level_node[k];
test has_higher(LEVEL: k) = k < levels /\ has_lower(min(k + 1, levels));

% The arcs that need level k, or a higher one, at their tail.
function set of ARC: arcs_from_level(LEVEL: k) =
  if has_higher(k) then arcs_at[k] union arcs_from_level(k + 1) else arcs_at[k] endif;

%--- Costs ---------------------------------------------------------------------

% True on MIP solvers: only their library sets this option.
bool: is_linear = occurs(mzn_opt_only_range_domains);

% Costs are counted in a unit that suits the solver. A MIP solver's tolerances
% are absolute. Gecode takes a rounding error in a sum for a contradiction, so
% it gets whole numbers; rounding down keeps its bound true of the real powers.
float: resolution = if is_linear then 100000.0 else 1000000000.0 endif;
function float: rounded(float: units) = if is_linear then units else floor(units) endif;
float: unit = if known_excess > 0.0 then known_excess / resolution else 1.0 endif;

% A power above known_excess is in no better plan, and need only count as too much.
function float: in_units(float: p) =
  if p > known_excess then 2 * resolution else rounded(p / unit) endif;

array[LEVEL] of float: extra =
  [in_units(level_power[k] - floor_power[level_node[k]]) | k in LEVEL];

% (11) What a level adds to the one below.
function float: increment(LEVEL: k) =
  if has_lower(k) then extra[k] - extra[k - 1] else extra[k] endif;

%--- Decisions -----------------------------------------------------------------

array[LEVEL] of var 0..1: reaches;  % (10) the node is at this level or above
array[ARC] of var 0..1: to_parent;  % the tail's part hangs from this arc
array[ARC] of var 0..parts-1: flow;  % (9)

% (3) The total above the floors, in units; at most that of the known plan.
var 0.0..1.000001 * resolution: cost = sum(k in LEVEL)(increment(k) * reaches[k]);

function var int: in_tree(ARC: a) = to_parent[a] + to_parent[reversed(a)];

%--- Constraints ---------------------------------------------------------------

constraint :: "(4) power rises step by step"
  forall(k in LEVEL where has_lower(k))(reaches[k] <= reaches[k - 1]);

constraint :: "each part but the root's has one parent"
  forall(p in CHILD)(sum(a in arcs_from[p])(to_parent[a]) = 1) /\
  forall(a in arcs_from[root])(to_parent[a] = 0);

constraint :: "a tree link needs its level at both ends"
  forall(k in LEVEL, a in arcs_at[k])(reaches[k] >= in_tree(a));

constraint :: "a level covers all its node's parent arcs from there up"
  forall(k in LEVEL)(reaches[k] >= sum(a in arcs_from_level(k))(to_parent[a]));

constraint :: "(13), (14) a node's top level carries a tree link"
  forall(k in LEVEL)(
    reaches[k] - (if has_higher(k) then reaches[k + 1] else 0 endif)
      <= sum(a in arcs_at[k])(in_tree(a)));

constraint :: "(5), (6) flow follows the parent arcs"
  forall(a in ARC)(flow[a] <= (parts - 1) * to_parent[a]);

constraint :: "(7), (8) each part sends one unit to the root"
  forall(p in CHILD)(sum(a in arcs_from[p])(flow[a] - flow[reversed(a)]) = 1);

constraint :: "(17), (18) each set of parts has a way out"
  forall(c in 1..cuts)(
    sum(a in cut_arcs[c])(to_parent[a]) + sum(k in cut_levels[c])(reaches[k])
      - sum(a in cut_returns[c])(to_parent[a]) >= 1);

%--- Search --------------------------------------------------------------------

% Propagating the flow sums cannot show that a network is split. Depths can:
% in a part that is cut off from the root, they grow without end.
array[PART] of var PART: parent;
array[PART] of var 0..parts-1: depth;

constraint :: "the parent arcs form a tree"
  parent[root] = root /\ depth[root] = 0 /\
  forall(p in CHILD where not is_linear)(
    let { set of PART: beside = {part[head(a)] | a in arcs_from[p]} } in
    parent[p] in beside /\ depth[p] = depth[parent[p]] + 1 /\
    forall(q in beside)(
      sum(a in arcs_from[p] where part[head(a)] = q)(to_parent[a]) = (parent[p] = q)));

array[int] of var 0..1: dearest_first = sort_by(reaches, [-extra[k] | k in LEVEL]);

solve :: seq_search([
  int_search(dearest_first, input_order, indomain_min),
  int_search(depth, smallest, indomain_min),
  int_search(to_parent, input_order, indomain_max),
  int_search(flow, input_order, indomain_min),
]) minimize cost;

%--- Result --------------------------------------------------------------------

% The tree's links, as pairs of nodes, one after the other.
array[int] of NODE: link_ends :: output_only :: add_to_output = fixed_ends ++
  [end | a in ARC where fix(to_parent[a]) = 1, end in [tail[a], head(a)]];

set of LEVEL: reached :: output_only = {k | k in LEVEL where fix(reaches[k]) = 1};
array[NODE] of float: node_power :: output_only =
  [max([floor_power[i]] ++ [level_power[k] | k in reached where level_node[k] = i])
   | i in NODE];

output [name[i] ++ ": \(node_power[i])\n" | i in NODE];
output ["total_power = \(sum(node_power))\n"];
