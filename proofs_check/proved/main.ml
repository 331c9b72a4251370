(* Reads a certificate from standard input, gives it to the extracted checker, and prints one JSON object. *)

open Checker
open Stdlib (* over the modules of the same names that Coq wrote *)
open Reading
open Instances

let instance top =
  let node = top "instance" in
  List.iter (fun version -> if count version <> 1 then refuse "its format is not 1")
    (top "format" :: List.filter (fun { key; _ } -> key = "format") (pairs node));
  let goal = maybe (choice [ ("cost", LeastCost); ("makespan", LeastMakespan) ]) (top "objective") in
  let problem = field node "problem" in
  if Option.is_some goal && text problem <> "schedule" then refuse "only schedule has an objective";
  let methods =
    choice
      [ ("bipartite", [ ("walk", bipartite) ]);
        ("matching", [ ("walk", matching false); ("prefix", matching true) ]);
        ("schedule", [ ("walk", schedule goal) ]);
        ("outliers", [ ("walk", outliers) ]);
        ("fair-outliers", [ ("matching", fair_outliers false); ("paper", fair_outliers true) ]);
        ("max-min", [ ("additive", max_min) ]);
        ("overlay", [ ("sharp", overlay true); ("paper", overlay false) ]);
        ("polytope", [ ("walk", polytope) ]) ]
      problem
  in
  choice methods (top "method") node

let label { rows; _ } name = try Hashtbl.find rows name with Not_found -> refuse "there is no row '%s'" name
let entries read_key node = List.map (fun entry -> (read_key entry, number entry)) (pairs node)

let step instance node =
  let get = only [ "direction"; "alpha"; "beta"; "branch"; "dropped"; "stage" ] node in
  let stage = otherwise 0 count (get "stage") in
  (match instance.problem with FairByPaper _ -> () | _ -> if stage <> 0 then refuse "it has a second stage");
  { rates = entries index (get "direction");
    alpha = number (get "alpha");
    beta = number (get "beta");
    goes_up = choice [ ("up", true); ("down", false) ] (get "branch");
    drops = each (fun row -> label instance (text row)) (get "dropped");
    stage }

let proof instance node =
  let node = match instance.problem with MaxMin _ -> only [ "assignment" ] node "assignment" | _ -> node in
  let column entry = if entry.key = "T" then None else Some (index entry) in
  let get = only [ "kind"; "value"; "duals"; "reduced_costs" ] node in
  { refutes = choice [ ("bound", false); ("infeasible", true) ] (get "kind");
    dual_value = number (get "value");
    duals = entries (fun row -> label instance row.key) (get "duals");
    reduced_costs = entries column (get "reduced_costs") }

let leaves instance node =
  let guess node =
    match Array.map count (items node) with
    | [| edge; (0 | 1 as value) |] -> (edge, value = 1)
    | _ -> expected "an edge, and 0 or 1" node
  in
  let leaf node =
    let get = only [ "guesses"; "proof" ] node in
    { guesses = each guess (get "guesses"); leaf_proof = proof instance (get "proof") }
  in
  each leaf (only [ "leaves" ] node "leaves")

let solved { size; _ } node =
  let get =
    only [ "status"; "seed"; "fractional"; "rounded"; "cost"; "lp_value"; "bound"; "guarantees"; "end"; "improved" ]
      node
  in
  let claim node = let get = only [ "name"; "holds" ] node in (text (get "name"), (get "holds").value = `Bool true) in
  let answer node = let get = only [ "rounded"; "value" ] node in (vector size (get "rounded"), number (get "value")) in
  Some
    { fractional = vector size (get "fractional");
      rounded = vector size (get "rounded");
      stated_cost = number (get "cost");
      lp_value = maybe number (get "lp_value");
      bound = maybe number (get "bound");
      claims = maybe (each claim) (get "guarantees");
      improved = maybe answer (get "improved");
      stated_end = maybe (vector size) (get "end") }

let infeasible _ node = let _get = only [ "status"; "seed" ] node in None

(* The seed's coins and the plan are left to the ordinary checker. *)
let certificate node =
  let top = only [ "format"; "instance"; "method"; "objective"; "coins"; "lp"; "steps"; "result"; "plan" ] node in
  let instance = instance top and result = top "result" in
  let coins = choice [ ("sha256", `Seed); ("cost", `Cost); ("external", `External) ] (top "coins") in
  let seed = maybe seed (field result "seed") in
  if (coins = `Seed) <> Option.is_some seed then refuse "a seed goes with the coins 'sha256', and only those";
  let outcome = otherwise solved (choice [ ("solved", solved); ("infeasible", infeasible) ]) (field result "status") in
  let lp, search_leaves =
    match instance.problem with
    | Outliers _ -> (None, maybe (leaves instance) (top "lp"))
    | _ -> (maybe (proof instance) (top "lp"), None)
  in
  { instance = instance.problem; edge_count = instance.size; costs = instance.cost; groups = instance.grouping;
    given = instance.x; cost_rule = coins = `Cost; lp; search_leaves;
    steps = each (step instance) (top "steps");
    outcome = outcome instance result }

let answer () =
  match check (certificate { key = "the file"; value = Yojson.Raw.from_channel stdin }) with
  | Accepted names -> [ ("guarantees", `List (List.map (fun name -> `String name) names)) ]
  | Rejected (step, rule) -> [ ("rule", `String rule); ("step", match step with Some k -> `Int k | None -> `Null) ]
  | exception (Refused cause | Yojson.Json_error cause) -> [ ("refused", `String cause) ]

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 };
  print_endline (Yojson.Safe.to_string (`Assoc (answer ())))
