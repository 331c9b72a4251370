(* The values of a JSON file. An absent field is null. *)

exception Refused of string

let refuse format = Printf.ksprintf (fun cause -> raise (Refused cause)) format

type node = { key : string; value : Yojson.Raw.t }

let expected what node = refuse "%s is not %s" node.key what
let present node = match node.value with `Null -> false | _ -> true
let maybe read node = if present node then Some (read node) else None
let otherwise default read node = if present node then read node else default

let repeats values = List.compare_lengths (List.sort_uniq compare values) values <> 0

let pairs node =
  match node.value with
  | `Assoc fields ->
      if repeats (List.rev_map fst fields) then refuse "%s has a key twice" node.key;
      List.map (fun (key, value) -> { key; value }) fields
  | _ -> expected "an object" node

let field node key =
  match node.value with
  | `Assoc fields -> { key; value = Option.value (List.assoc_opt key fields) ~default:`Null }
  | _ -> expected "an object" node

(* An object's fields, by name. A field that is not read is not checked, so any other is refused. *)
let only keys node =
  List.iter (fun { key; _ } -> if not (List.mem key keys) then refuse "it has the field '%s'" key) (pairs node);
  field node

let items node =
  match node.value with
  | `List values -> Array.map (fun value -> { node with value }) (Array.of_list values)
  | _ -> expected "a list" node

let each read node = Array.to_list (Array.map read (items node))

let text node =
  match node.value with
  | `Stringlit quoted when String.contains quoted '\\' -> Yojson.Safe.(Util.to_string (from_string quoted))
  | `Stringlit quoted -> String.sub quoted 1 (String.length quoted - 2)
  | _ -> expected "a string" node

let choice meanings node =
  match List.assoc_opt (text node) meanings with
  | Some meaning -> meaning
  | None -> refuse "its %s is '%s'" node.key (text node)

let surrogate = Str.regexp "\\(.\\|\n\\)*\xed[\xa0-\xbf]"
let valid_name name = if name = "" || Str.string_match surrogate name 0 then refuse "a name is not valid" else name
let name node = valid_name (text node)

let fraction = Str.regexp {|\(-?[0-9]+\)\(/\(0*[1-9][0-9]*\)\)?|}
let decimal = Str.regexp {|\(-?[0-9]+\)\(\.\([0-9]+\)\)?\([eE]\+?\(-?[0-9]+\)\)?|}

let rational node =
  let digits = match node.value with `Intlit digits | `Floatlit digits -> digits | _ -> text node in
  let is form = Str.string_match form digits 0 && Str.match_end () = String.length digits in
  let part group default = try Str.matched_group group digits with Not_found -> default in
  let whole = Z.of_string_base 10 and power exponent = Z.pow (Z.of_int 10) (max 0 exponent) in
  if is fraction then Q.make (whole (part 1 "")) (whole (part 3 "1"))
  else if is decimal && Z.leq (Z.abs (whole (part 5 "0"))) (Z.of_int 1000) then
    let exponent = Z.to_int (whole (part 5 "0")) - String.length (part 3 "") in
    Q.make (Z.mul (whole (part 1 "" ^ part 3 "")) (power exponent)) (power (-exponent))
  else expected "a number" node

let of_rational { Q.num; den } = Checker.q2Qc { qnum = num; qden = den }
let number node = of_rational (rational node)

let natural ~most node =
  let { Q.num; den } = rational node in
  if Z.equal den Z.one && Z.leq Z.zero num && Z.leq num most then num else expected "a whole number in range" node

let count node = Z.to_int (natural ~most:(Z.of_int 1_000_000_000_000_000_000) node)
let seed = natural ~most:(Z.pred (Z.shift_left Z.one 256))

(* A key that is an edge's index. *)
let index { key; _ } =
  match int_of_string_opt key with
  | Some edge when 0 <= edge && edge < 100_000_000_000 && string_of_int edge = key -> edge
  | _ -> refuse "'%s' is not an edge's index" key
