% Solution checker. MiniZinc runs it on each plan that the model prints.
% It looks only at who reaches whom, and knows nothing of flows or cuts.

int: data_format;                   % the version of the data file's layout
constraint assert(data_format = 1, "This model reads data_format 1.");

int: n;                             % the number of nodes
set of int: NODE = 1..n;
array[NODE] of string: name;        % each node's id
NODE: root;                         % the source of the flow
array[NODE, NODE] of float: power;  % what i needs to reach j; -1 if it cannot
float: known_total;                 % the total power of some connected plan

constraint assert(known_total >= 0.0, "known_total must not be negative.");

array[NODE, NODE] of int: reaches;  % the plan

array[NODE] of float: node_power =
  [max([0.0] ++ [power[i,j] | j in NODE where reaches[i,j] = 1]) | i in NODE];

test gets_to(NODE: i, NODE: j) = power[i,j] >= 0.0 /\ node_power[i] >= power[i,j];
test linked(NODE: i, NODE: j) = gets_to(i,j) /\ gets_to(j,i);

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
