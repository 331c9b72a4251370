(* An instance, as the data of Certificates.v. Nodes are numbered in the order in which they are first named. *)

open Checker
open Stdlib (* over the modules of the same names that Coq wrote *)
open Reading

type instance = {
  problem : problem;
  size : int;
  cost : vector;
  x : vector option;
  grouping : grouping;
  rows : (string, label) Hashtbl.t;  (* the label of each row's name *)
}

let zero = of_rational Q.zero
let one = of_rational Q.one

(* The checker takes functions. Beyond its array, each has a fixed value. *)
let lookup default values k = if k < Array.length values then values.(k) else default
let column default read key records = lookup default (Array.map (fun record -> read (record key)) records)
let numbers key = column zero number key
let numbers_or default = column default (otherwise default number)

let vector size node =
  let values = Array.map number (items node) in
  if Array.length values = size then lookup zero values else expected "of the right length" node

let given_x edges = if Array.exists (fun edge -> present (edge "x")) edges then Some (numbers "x" edges) else None

let numbered names name =
  if not (Hashtbl.mem names name) then Hashtbl.add names name (Hashtbl.length names);
  Hashtbl.find names name

(* The nodes that the edges or the [listed] records name: their numbers, each edge's node, and each node's fields. *)
let nodes name_of edges listed =
  let names = Hashtbl.create 1024 in
  let node_of = lookup 0 (Array.map (fun edge -> numbered names (name_of edge)) edges) in
  let listed = List.map (fun (name, record) -> (numbered names name, record)) listed in
  if repeats (List.map fst listed) then refuse "an entry is listed twice";
  let records = Array.make (Hashtbl.length names) (fun key -> { key; value = `Null }) in
  List.iter (fun (k, record) -> records.(k) <- record) listed;
  (names, node_of, records)

let named key edge = name (edge key)
let table fields node = List.map (fun entry -> (valid_name entry.key, only fields entry)) (otherwise [] pairs node)

let row_names kinds =
  let rows = Hashtbl.create 1024 in
  let add (prefix, kind, names) = Hashtbl.iter (fun name k -> Hashtbl.add rows (prefix ^ name) (kind, k)) names in
  List.iter add kinds;
  rows

let above_zero node = match maybe count node with Some 0 -> None | least -> least

(* The groups, whose rows join [rows]. *)
let grouping rows node =
  let groups = Array.map (only [ "name"; "edges"; "minimum"; "capacity" ]) (otherwise [||] items node) in
  let add_row k group =
    let row = "group:" ^ named "name" group in
    if Hashtbl.mem rows row then refuse "two groups have one name" else Hashtbl.add rows row (4, k)
  in
  Array.iteri add_row groups;
  { group_count = Array.length groups;
    group_edges = column [] (each count) "edges" groups;
    group_minimum = column None above_zero "minimum" groups;
    group_capacity = column None (maybe count) "capacity" groups }

let on_edges top edges problem x rows =
  let grouping = grouping rows (top "groups") in
  { problem; size = Array.length edges; cost = numbers_or zero "cost" edges; x; grouping; rows }

let bipartite node =
  let top = only [ "format"; "problem"; "edges"; "groups"; "multiple" ] node in
  let edges = Array.map (only [ "left"; "right"; "x"; "cost" ]) (items (top "edges")) in
  let multiple = of_rational (Q.of_int (otherwise 1 count (top "multiple"))) in
  let _, left, _ = nodes (named "left") edges [] and _, right, _ = nodes (named "right") edges [] in
  let problem = Bipartite ((fun side -> if side then right else left), multiple) in
  on_edges top edges problem (Some (numbers "x" edges)) (row_names [])

(* These problems share their data, and differ in the fields that they allow. *)
let shop ?(words = ("machine", "job", "time")) ~top ~edge ~machine ~job ~time problem node =
  let a_machine, a_job, a_time = words in
  let top = only ([ "format"; "problem"; "edges"; a_machine ^ "s" ] @ top) node in
  let edges = Array.map (only ([ a_machine; a_job; a_time ] @ edge)) (items (top "edges")) in
  let machine_names, machine_of, machines = nodes (named a_machine) edges (table machine (top (a_machine ^ "s"))) in
  let job_names, job_of, jobs = nodes (named a_job) edges (table job (top "jobs")) in
  let rows = row_names [ ("assign:", 0, job_names); ("load:", 1, machine_names); ("capacity:", 2, machine_names) ] in
  Hashtbl.add rows "budget" (3, 0);
  Hashtbl.add rows "profit" (3, 1);
  let data =
    { machines = Array.length machines; jobs = Array.length jobs; machine_of; job_of;
      time_of = column zero time a_time edges;
      min_x = numbers_or zero "min_x" edges;
      max_x = numbers_or one "max_x" edges;
      minimum_of = column None above_zero "minimum" machines;
      capacity_of = column None (maybe count) "capacity" machines;
      limit_of = column None (maybe number) "limit" machines;
      requirement_of = column 1 (otherwise 1 count) "requirement" jobs;
      budget = maybe number (top "budget") }
  in
  on_edges top edges (problem data top jobs) (given_x edges) rows

let matching prefix =
  shop ~top:[ "jobs"; "groups" ] ~edge:[ "cost"; "x"; "min_x"; "max_x" ] ~machine:[ "capacity"; "minimum" ]
    ~job:[ "requirement" ] ~time:(otherwise zero number) (fun data _ _ -> Matching (data, prefix))

let schedule goal =
  shop ~top:[ "jobs"; "budget" ] ~edge:[ "cost"; "x" ] ~machine:[ "capacity"; "limit" ] ~job:[] ~time:number
    (fun data _ _ -> Schedule (data, goal))

let promises jobs profit_target =
  { fairness_of = numbers_or zero "fairness" jobs; profit_of = numbers_or one "profit" jobs; profit_target }

let fair_outliers by_paper =
  shop ~top:[ "jobs"; "budget"; "profit" ] ~edge:[ "cost"; "x" ] ~machine:[] ~job:[ "profit"; "fairness" ] ~time:number
    (fun data top jobs ->
      let promised = promises jobs (otherwise zero number (top "profit")) in
      if by_paper then FairByPaper (data, promised) else Fair (data, promised))

let outliers node =
  let problem data top jobs =
    let epsilon = otherwise (of_rational (Q.of_ints 1 10)) number (top "epsilon") in
    Outliers (data, promises jobs (number (top "profit")), epsilon)
  in
  let instance =
    shop ~top:[ "jobs"; "budget"; "profit"; "epsilon" ] ~edge:[ "cost"; "x" ] ~machine:[] ~job:[ "profit" ] ~time:number
      problem node
  in
  for edge = 0 to instance.size - 1 do Hashtbl.add instance.rows ("guess:" ^ string_of_int edge) (5, edge) done;
  instance

let max_min =
  shop ~words:("person", "good", "value") ~top:[ "lambda" ] ~edge:[] ~machine:[ "capacity" ] ~job:[] ~time:number
    (fun data top _ ->
      if Q.lt (otherwise Q.one rational (top "lambda")) Q.one then refuse "lambda is below 1";
      MaxMin data)

let escaped = Str.global_replace (Str.regexp {|[/\]|}) {|\\\0|}
let joined keys record = String.concat "/" (List.map (fun key -> escaped (named key record)) keys)

let overlay sharp node =
  let top = only [ "format"; "problem"; "edges"; "reflectors"; "demands"; "feeds"; "boost" ] node in
  let edges = Array.map (only [ "reflector"; "sink"; "stream"; "weight"; "cost"; "x" ]) (items (top "edges")) in
  let x = given_x edges in
  if Option.is_none x then refuse "it is an overlay with a first stage, as its edges have no x";
  if Q.lt (otherwise Q.one rational (top "boost")) Q.one then refuse "boost is below 1";
  let by_name keys more node =
    List.map (fun entry -> let record = only (more :: keys) entry in (joined keys record, record)) (each Fun.id node)
  in
  let demand = [ "sink"; "stream" ] and feed = [ "reflector"; "stream" ] in
  let listed_demands = by_name demand "weight" (top "demands") in
  let listed_feeds = otherwise [] (by_name feed "cost") (top "feeds") in
  List.iter (fun (_, record) -> ignore (number (record "weight"))) listed_demands;
  let reflector_names, reflector_of, reflectors =
    nodes (named "reflector") edges (table [ "fanout"; "color"; "cost" ] (top "reflectors"))
  in
  let demand_names, demand_of, demands = nodes (joined demand) edges listed_demands in
  let _, feed_of, feeds = nodes (joined feed) edges listed_feeds in
  if present (top "feeds") && List.length listed_feeds < Array.length feeds then refuse "an edge has no feed";
  let colors = Hashtbl.create 16 and color_name = column None (maybe name) "color" reflectors in
  let rows = row_names [ ("fanout:", 0, reflector_names); ("weight:", 1, demand_names) ] in
  let add_color e edge color =
    Hashtbl.replace rows ("color:" ^ joined demand edge ^ "/" ^ escaped color) (2 + numbered colors color, demand_of e)
  in
  Array.iteri (fun e edge -> Option.iter (add_color e edge) (color_name (reflector_of e))) edges;
  let data =
    { reflectors = Array.length reflectors; demands = Array.length demands; feeds = Array.length feeds;
      reflector_of; demand_of; feed_of;
      weight_of = numbers "weight" edges;
      fanout_of = column None (maybe count) "fanout" reflectors;
      color_of = column None (maybe (fun color -> numbered colors (name color))) "color" reflectors;
      need_of = numbers_or zero "weight" demands;
      opening = numbers_or zero "cost" reflectors;
      feeding = numbers_or zero "cost" feeds }
  in
  on_edges top edges (Overlay (data, sharp)) x rows

let polytope node =
  let top = only [ "format"; "problem"; "x"; "constraints"; "bounds"; "cost" ] node in
  let size = Array.length (items (top "x")) in
  let constraints = Array.map (only [ "coefficients"; "sense"; "rhs"; "name" ]) (items (top "constraints")) in
  let sides row =
    let rhs = Some (number (row "rhs")) in
    ignore (maybe name (row "name"));
    choice [ ("<=", (None, rhs)); ("=", (rhs, rhs)); (">=", (rhs, None)) ] (row "sense")
  in
  let box node = match Array.map (maybe number) (items node) with [| l; u |] -> (l, u) | _ -> expected "a pair" node in
  let problem =
    Polytope
      ( Array.length constraints,
        column (fun _ -> zero) (vector size) "coefficients" constraints,
        lookup (None, None) (Array.map sides constraints),
        otherwise (None, None) box (top "bounds"),
        present (top "cost") && size > 0 )
  in
  let cost = otherwise (fun _ -> zero) (vector size) (top "cost") in
  let rows = row_names [] in
  { problem; size; cost; x = Some (vector size (top "x")); grouping = grouping rows (top "groups"); rows }
