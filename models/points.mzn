% Min-power symmetric connectivity
%
% Set each node's transmit power so that two-way links connect the whole
% network, at the least total power. A node that reaches one neighbour also
% reaches every cheaper one. The root sends one unit of flow to every other
% node, over links that work both ways.
%
% Numbers in brackets are the equations of Montemanni and Gambardella, "An exact
% algorithm for the min-power symmetric connectivity problem in wireless
% networks", IDSIA-23-03. Their y is `reaches`, and their z is `flow`.
%
% To change the problem, add constraints under "Your constraints" below.

%--- Data ----------------------------------------------------------------------

array[int] of float: x;             % the nodes' positions
array[int] of float: y;
float: kappa;                       % power = distance ^ kappa

constraint assert(length(x) = length(y), "x and y must be equally long.");
constraint assert(length(x) > 0 /\ kappa > 0.0, "Give a node, and a positive kappa.");

int: n = length(x);
set of int: NODE = 1..n;
array[NODE] of string: name = [show(i) | i in NODE];
NODE: root = 1;                     % the source of the flow

% What i needs to reach j.
array[NODE, NODE] of float: power = array2d(NODE, NODE,
  [pow(pow(x[i] - x[j], 2) + pow(y[i] - y[j], 2), kappa / 2) | i, j in NODE]);

% The total power of some connected plan: the minimum spanning tree's, by Prim's rule.
function float: spanning_total(set of NODE: joined, array[NODE] of float: sent) =
  if joined = NODE then sum(sent) else
    let {
      array[int] of int: ends = [n * (i - 1) + (j - 1) | i in joined, j in NODE diff joined];
      int: next = ends[arg_min([array1d(power)[e + 1] | e in ends])];
      NODE: i = next div n + 1;
      NODE: j = next mod n + 1;
    } in spanning_total(joined union {j},
      [if k in {i, j} then max(sent[k], power[i,j]) else sent[k] endif | k in NODE])
  endif;
float: known_total = spanning_total({1}, [0.0 | i in NODE]);

% The one switch. Setting it to true speeds up the proof: it rules out plans that
% cost more than the known one, and lets cuts (13) and (14) rule out plans that
% waste power. Under a constraint of your own the best plan may be of either kind,
% so leave it false if you add one.
bool: unedited = false;

%--- Arcs ----------------------------------------------------------------------

test is_link(NODE: i, NODE: j) = i != j /\ power[i,j] >= 0.0 /\ power[j,i] >= 0.0;
array[NODE] of set of NODE: neighbours =
  [{j | j in NODE where is_link(i,j)} | i in NODE];

% Each node's neighbours, cheapest first, and then the other nodes. Equal powers
% go by node number: were they left tied, their cost would count twice in (3).
float: beyond_all = 2 * max(power) + 1;
array[NODE, NODE] of NODE: by_power = array2d(NODE, NODE,
  [j | i in NODE, j in arg_sort(
    [if is_link(i,k) then power[i,k] else beyond_all endif | k in NODE])]);
array[NODE, NODE] of int: rank = array2d(NODE, NODE,
  [r | i in NODE, r in arg_sort(by_power[i,..])]);

function NODE: nearest(NODE: i) = by_power[i,1];

% (2) The neighbour just before j in i's order; i itself if j comes first.
function NODE: ancestor(NODE: i, NODE: j) =
  if rank[i,j] = 1 then i else by_power[i, rank[i,j] - 1] endif;

%--- Costs ---------------------------------------------------------------------

% True on MIP solvers: only their library sets this option.
bool: is_linear = occurs(mzn_opt_only_range_domains);

% Costs are counted in a unit that suits the solver. A MIP solver's tolerances
% are absolute. Gecode takes a rounding error in a sum for a contradiction, so
% it gets whole numbers; rounding down keeps its bound true of the real powers.
float: resolution = if is_linear then 100000.0 else 1000000000.0 endif;
function float: rounded(float: units) = if is_linear then units else floor(units) endif;
float: unit = if known_total > 0.0 then known_total / resolution else max(1e-300, max(power)) / resolution endif;

% A power above this ceiling is counted too low. Should a plan ever need one, the
% output says so, and what to do.
float: ceiling = 100000 * resolution * unit;
function float: in_units(float: p) = rounded(min(p, ceiling) / unit);

% (11) What reaching j adds to reaching its ancestor.
function float: increment(NODE: i, NODE: j) =
  in_units(power[i,j]) - in_units(power[i, ancestor(i,j)]);

%--- Decisions -----------------------------------------------------------------

array[NODE, NODE] of var 0..1: reaches;  % (10) i's power is enough to reach j
array[NODE, NODE] of var 0..n-1: flow;  % (9) what i sends to j

% (3) The total power, in units.
var float: cost =
  sum(i in NODE, j in neighbours[i])(increment(i,j) * reaches[i,j]);

%--- Constraints ---------------------------------------------------------------

constraint :: "only links are used"
  forall(i, j in NODE where not is_link(i,j))(reaches[i,j] = 0 /\ flow[i,j] = 0);

constraint :: "(4) power rises step by step"
  forall(i in NODE, j in neighbours[i] where j != nearest(i))(
    reaches[i,j] <= reaches[i, ancestor(i,j)]);

constraint :: "(5), (6) flow needs both directions of its link"
  forall(i in NODE, j in neighbours[i])(
    flow[i,j] <= (n - 1) * reaches[i,j] /\ flow[i,j] <= (n - 1) * reaches[j,i]);

constraint :: "(7), (8) the root sends one unit to every other node"
  forall(i in NODE)(
    sum(j in neighbours[i])(flow[i,j] - flow[j,i]) =
      if i = root then n - 1 else -1 endif);

constraint :: "no plan dearer than the known one is wanted"
  unedited -> cost <= 1.000001 * resolution;

%--- Your constraints ----------------------------------------------------------

function NODE: node(string: id) =
  let { set of NODE: found = {i | i in NODE where name[i] = id} } in
  assert(card(found) = 1, "No node has the id " ++ id ++ ".", min(found));

% The plan must connect without this link, even if both ends reach that far.
predicate forbid_link(NODE: i, NODE: j) = flow[i,j] = 0 /\ flow[j,i] = 0;

% A node's power is always that of one of its links, so a floor rounds up to one.
predicate power_at_most(NODE: i, float: p) =
  let { int: within = count(j in neighbours[i])(power[i,j] <= p) } in
  if within = card(neighbours[i]) then true
  else reaches[i, by_power[i, within + 1]] = 0 endif;
predicate power_at_least(NODE: i, float: p) =
  let { int: below = count(j in neighbours[i])(power[i,j] < p) } in
  if p <= 0.0 then true elseif below = card(neighbours[i]) then false
  else reaches[i, by_power[i, below + 1]] = 1 endif;

% For example:
%   constraint forbid_link(node("1"), node("2"));
%   constraint power_at_most(node("3"), 500.0);
%   constraint power_at_least(node("4"), 900.0);
%   constraint reaches[node("5"), node("6")] = 1;

%--- Cuts: they keep the optimum, and help to prove it -------------------------

% The nodes met by going from i to its nearest neighbour, to that one's nearest,
% and so on. The paper calls this set R_i.
function set of NODE: follow(NODE: i, set of NODE: seen) =
  if i in seen then seen else follow(nearest(i), seen union {i}) endif;
array[NODE] of set of NODE: chain = [follow(i, {}) | i in NODE];

constraint :: "(12) each node reaches its nearest neighbour"
  forall(i in NODE where n > 1)(reaches[i, nearest(i)] = 1);

constraint :: "(13) the last node that i reaches also reaches i"
  forall(i in NODE, j in neighbours[i] where unedited /\ j != nearest(i))(
    reaches[ancestor(i,j), i] >= reaches[i, ancestor(i,j)] - reaches[i,j]);

function NODE: farthest(NODE: i) = by_power[i, card(neighbours[i])];

constraint :: "(14) if i reaches its farthest neighbour, that one reaches i"
  forall(i in NODE where unedited /\ n > 1)(
    reaches[farthest(i), i] >= reaches[i, farthest(i)]);

% Nodes that share a chain share one constraint. No arc leaves the whole network.
constraint :: "(17) some arc leaves each chain"
  forall(i in NODE
         where chain[i] != NODE /\ forall(h in 1..i-1)(chain[h] != chain[i]))(
    sum(k in chain[i], l in neighbours[k] diff chain[i])(reaches[k,l]) >= 1);

% The nodes whose chains pass through i; the paper's Q_i. Its text asks for an
% arc into this set and its formula for one out of it. The text's is stronger.
array[NODE] of set of NODE: basin =
  [{j | j in NODE where i in chain[j]} | i in NODE];

constraint :: "(18) some arc enters each basin"
  forall(i in NODE
         where basin[i] != NODE /\ forall(h in 1..i-1)(basin[h] != basin[i]))(
    sum(k in basin[i], l in neighbours[k] diff basin[i])(reaches[l,k]) >= 1);

% Of the 2(n - 1) arcs of a tree, at most n go to a nearest neighbour.
constraint :: "(19) at least n - 2 arcs go beyond the nearest neighbour"
  sum(i in NODE, j in neighbours[i] where j != nearest(i))(reaches[i,j]) >= n - 2;

%--- Search --------------------------------------------------------------------

function var bool: two_way(NODE: i, NODE: j) =
  reaches[min(i,j), max(i,j)] = 1 /\ reaches[max(i,j), min(i,j)] = 1;

% Propagating the flow sums cannot show that a network is split. Depths can:
% in a part that is cut off from the root, they grow without end.
% A MIP solver is faster without them, so for it this set is empty.
set of NODE: TREE = if is_linear then 1..0 else NODE endif;
array[TREE] of var NODE: parent;
array[TREE] of var 0..n-1: depth;

constraint :: "the flow follows a tree"
  forall(j in TREE)(
    if j = root then parent[j] = j /\ depth[j] = 0
    else parent[j] in neighbours[j] /\ depth[j] = depth[parent[j]] + 1 endif /\
    forall(i in neighbours[j])(
      (flow[i,j] > 0 <-> parent[j] = i) /\ (parent[j] = i -> two_way(i,j))));

% Deciding on links, before powers, wastes no time on power that nobody answers.
array[int] of var bool: dearest_first = sort_by(
  [two_way(i,j) | i in TREE, j in neighbours[i] where i < j],
  [-power[i,j] - power[j,i] | i in TREE, j in neighbours[i] where i < j]);

solve :: seq_search([
  int_search(dearest_first, input_order, indomain_min),  % not bool_search: Chuffed fails
  int_search([reaches[i,j] | i in NODE, j in neighbours[i]], input_order, indomain_min),
  int_search(depth, smallest, indomain_min),
  int_search(parent, input_order, indomain_min),
  int_search([flow[i,j] | i in NODE, j in neighbours[i]], input_order, indomain_min),
]) minimize cost;

%--- Result --------------------------------------------------------------------

% The links that carry flow, as pairs of nodes, one after the other.
array[int] of NODE: link_ends :: output_only :: add_to_output =
  [end | i in NODE, j in neighbours[i]
     where fix(flow[i,j]) > 0 /\ fix(reaches[i,j]) = 1 /\ fix(reaches[j,i]) = 1,
   end in [i, j]];

% The dearest neighbour that each node reaches; the node itself if there is none.
array[NODE] of NODE: last_reached :: output_only :: add_to_output =
  [let { int: count = sum(fix(reaches[i,..])) } in
   if count = 0 then i else by_power[i, count] endif | i in NODE];

array[NODE] of float: node_power :: output_only =
  [power[i, last_reached[i]] | i in NODE];

output [name[i] ++ ": \(node_power[i])\n" | i in NODE];
output ["total_power = \(sum(node_power))\n"];

% Solvers cannot weigh costs that lie too far apart, whichever way.
output ["% The unit of cost does not suit this plan, so it may not be the best.\n" ++
        "% Set known_total to \(total), and solve again.\n"
        | total in [sum(node_power)]
        where max(node_power) > ceiling \/
              (0.0 < total /\ 10 * total < resolution * unit)];
