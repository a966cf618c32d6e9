% Solution checker. MiniZinc runs it on each plan that the model prints.
% It looks only at the nodes' levels, and knows nothing of parents, flows or cuts.
% The data is reduced for the unchanged problem, so it sees only the links kept.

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

array[LEVEL] of int: reaches;       % the plan

array[NODE] of float: node_power =
  [max([floor_power[i]] ++
       [level_power[k] | k in LEVEL where level_node[k] = i /\ reaches[k] = 1])
   | i in NODE];

% The arcs whose tail is too weak. Arcs come in pairs: the directions of a link.
set of int: unpaid =
  {a | k in LEVEL where level_power[k] > node_power[level_node[k]], a in arcs_at[k]};
array[NODE] of set of NODE: joined =
  [{tail[a + 1] | a in index_set(tail)
    where a mod 2 = 1 /\ tail[a] = i /\ card({a, a + 1} intersect unpaid) = 0}
   | i in NODE];

test linked(NODE: i, NODE: j) = part[i] = part[j] \/ j in joined[i] \/ i in joined[j];

array[NODE] of set of NODE: linked_to = [{j | j in NODE diff {i} where linked(i,j)} | i in NODE];

function array[int] of string: fault(string: what, set of int: nodes) =
  ["INCORRECT: " ++ what ++ ": " ++ join(", ", [name[i] | i in nodes]) ++ "\n"
   | once in 1..1 where nodes != {}];

function set of NODE: cut_off(set of NODE: newest, set of NODE: others) =
  let { set of NODE: met = {j | i in newest, j in linked_to[i] intersect others} }
  in if met = {} then others else cut_off(met, others diff met) endif;
array[int] of string: connection_faults =
  fault("cut off from " ++ name[1], cut_off({1}, NODE diff {1}));

array[int] of string: faults = connection_faults;

output faults ++ [
  "CORRECT: all nodes are connected, at a total of \(sum(node_power)).\n"
  | once in 1..1 where length(faults) = 0];
