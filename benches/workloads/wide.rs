//! Sentences with too many cases to list. A claim is negated, so it holds if the answer is `unsat`.

use super::Random;
use super::smt::numbered;

const SWITCH: &str = "(declare-datatype Switch ((on) (off)))\n";
const LISTS: &str = "(declare-datatype Nat ((zero) (succ (pred Nat))))
    (declare-datatype Seq ((nil) (cons (first Nat) (rest Seq))))\n";

fn constants(name: &str, count: usize, sort: &str) -> String {
    numbered(count, |n| format!("(declare-const {name}{n} {sort})\n"))
}

/// `name0` is `base`. Each later one is `step`, in which `@` stands for the index before its own
/// and `#` for its own.
fn family(name: &str, parameters: &str, last: usize, base: &str, step: &str) -> String {
    numbered(last + 1, |k| {
        let body = match k {
            0 => base.into(),
            _ => step.replace('@', &(k - 1).to_string()).replace('#', &k.to_string()),
        };
        format!("(define-fun {name}{k} ({parameters}) Bool {body})\n")
    })
}

/// A random graph, whose edges all respect one hidden colouring.
pub fn colouring(vertices: usize) -> String {
    let random = &mut Random(1);
    let edge = |_| {
        let [a, b] = [0, 1].map(|_| random.below(vertices / 3));
        let colour = random.below(3);
        format!("(assert (distinct V{} V{}))\n", 3 * a + colour, 3 * b + (colour + 1) % 3)
    };
    format!(
        "(declare-datatype Colour ((red) (green) (blue)))\n{}{}",
        constants("V", vertices, "Colour"),
        numbered(vertices * 9 / 4, edge)
    )
}

pub fn queens(size: usize) -> String {
    let next = numbered(size - 1, |n| format!("(and (= A k{n}) (= B k{}))", n + 1));
    let step = "(exists ((C Column)) (and (next A C) (apart@ C B)))";
    let safe = |a, b| {
        let gap = a - b;
        format!("(assert (not (or (= Q{a} Q{b}) (apart{gap} Q{a} Q{b}) (apart{gap} Q{b} Q{a}))))\n")
    };
    format!(
        "(declare-datatype Column ({}))\n(define-fun next ((A Column) (B Column)) Bool (or {next}))\n{}{}{}",
        numbered(size, |n| format!("(k{n})")),
        family("apart", "(A Column) (B Column)", size - 1, "(= A B)", step),
        constants("Q", size, "Column"),
        numbered(size, |a| numbered(a, |b| safe(a, b))),
    )
}

/// Random patterns, each with three fields set, cover every record.
fn coverage(fields: usize) -> String {
    let random = &mut Random(2);
    let pattern = |_| {
        let set = [0; 3].map(|_| (random.below(fields), ["on", "off"][random.below(2)]));
        let value = |n| set.iter().find(|own| own.0 == n).map(|own| own.1);
        format!(
            "(assert (not (exists ({}) (= X (row{})))))\n",
            numbered(fields, |n| value(n).map_or(format!("(W{n} Switch)"), |_| String::new())),
            numbered(fields, |n| value(n).map_or(format!(" W{n}"), |own| format!(" {own}"))),
        )
    };
    format!(
        "{SWITCH}(declare-datatype Record ((row {})))\n(declare-const X Record)\n{}",
        numbered(fields, |n| format!("(field{n} Switch)")),
        numbered(fields * 5, pattern)
    )
}

/// However some switches are set, as many others can be set so that random rules hold.
fn switches(count: usize) -> String {
    let random = &mut Random(3);
    let rule = |_| {
        let tests = ["A", "E", "E", "E"].map(|name| {
            format!("(= {name}{} {})", random.below(count), ["on", "off"][random.below(2)])
        });
        format!("(or {})\n", tests.concat())
    };
    format!(
        "{SWITCH}{}(assert (not (exists ({}) (and {}))))\n",
        constants("A", count, "Switch"),
        numbered(count, |n| format!("(E{n} Switch)")),
        numbered(count * 3, rule)
    )
}

/// The members among the first `length` elements, and the lists `X`, `Y` and `Z`.
fn members(length: usize) -> String {
    let step = "(exists ((H Nat) (T Seq)) (and (= L (cons H T)) (or (= E H) (member@ E T))))";
    let lists = ["X", "Y", "Z"].map(|name| format!("(declare-const {name} Seq)")).concat();
    format!("{LISTS}{}{lists}\n", family("member", "(E Nat) (L Seq)", length, "false", step))
}

/// Inclusion is transitive.
pub fn subsets(length: usize) -> String {
    format!(
        "{}(define-fun within ((L Seq) (M Seq)) Bool
          (forall ((E Nat)) (=> (member{length} E L) (member{length} E M))))
        (assert (and (within X Y) (within Y Z) (not (within X Z))))\n",
        members(length)
    )
}

/// A permutation keeps every member.
pub fn permutations(length: usize) -> String {
    let pick = "(or (= L (cons E M)) (exists ((H Nat) (T Seq) (U Seq))
        (and (= L (cons H T)) (= M (cons H U)) (pick@ E T U))))";
    let empty = "(and (= L nil) (= M nil))";
    let perm = format!(
        "(or {empty} (exists ((H Nat) (T Seq) (U Seq))
          (and (= M (cons H T)) (pick# H L U) (perm@ U T))))"
    );
    format!(
        "{}{}{}(declare-const N Nat)
        (assert (and (perm{length} X Y) (member{length} N X) (not (member{length} N Y))))\n",
        members(length),
        family("pick", "(E Nat) (L Seq) (M Seq)", length, "false", pick),
        family("perm", "(L Seq) (M Seq)", length, empty, &perm),
    )
}

/// The game of walking down a tree: some tree is won `within` so many moves, and `not_within`.
pub fn descent(within: usize, not_within: usize) -> String {
    let step = "(exists ((B Bush)) (and (move A B) (forall ((C Bush)) (=> (move B C) (win@ C)))))";
    format!(
        "(declare-datatype Bush ((leaf) (fork (left Bush) (right Bush))))
        (define-fun move ((A Bush) (B Bush)) Bool
          (exists ((O Bush)) (or (= A (fork B O)) (= A (fork O B)))))
        {}(declare-const X Bush) (assert (and (win{within} X) (not (win{not_within} X))))\n",
        family("win", "(A Bush)", within.max(not_within), "false", step)
    )
}

/// Booleans, numbers and pairs, to some depth. `second` is what `snd` of `(pair O F)` steps to.
fn language(depth: usize, second: &str) -> String {
    let constant = "(or (and (or (= E yes) (= E no)) (= T truth)) (and (= E zero) (= T number)))";
    let typed = "(or (typed0 E T)
        (exists ((A Term)) (and (typed@ A number)
          (or (and (= E (succ A)) (= T number)) (and (= E (iszero A)) (= T truth)))))
        (exists ((A Term) (B Term) (C Term))
          (and (= E (when A B C)) (typed@ A truth) (typed@ B T) (typed@ C T)))
        (exists ((A Term) (B Term) (U Kind) (V Kind))
          (and (= E (pair A B)) (= T (both U V)) (typed@ A U) (typed@ B V)))
        (exists ((A Term) (U Kind)) (and (= E (fst A)) (typed@ A (both T U))))
        (exists ((A Term) (U Kind)) (and (= E (snd A)) (typed@ A (both U T)))))";
    let value = "(or (value0 E) (exists ((A Term)) (and (= E (succ A)) (value@ A)))
        (exists ((A Term) (B Term)) (and (= E (pair A B)) (value@ A) (value@ B))))";
    let inside = ["succ _", "iszero _", "fst _", "snd _", "when _ C D", "pair _ C", "pair C _"];
    let inside = inside.map(|place| {
        let [before, after] = ["A", "B"].map(|own| place.replace('_', own));
        format!("(and (= E ({before})) (= F ({after})))")
    });
    let step = format!(
        "(or (and (= E (iszero zero)) (= F yes))
          (exists ((O Term)) (or (and (= E (iszero (succ O))) (= F no)) (= E (when yes F O))
            (= E (when no O F)) (= E (fst (pair F O))) (= E (snd {second}))))
          (exists ((A Term) (B Term)) (and (step@ A B) (exists ((C Term) (D Term)) (or {})))))",
        inside.concat()
    );
    format!(
        "(declare-datatype Kind ((truth) (number) (both (one Kind) (two Kind))))
        (declare-datatype Term ((yes) (no) (zero) (succ (s Term)) (iszero (i Term))
          (when (w Term) (x Term) (y Term)) (pair (p Term) (q Term)) (fst (f Term)) (snd (g Term))))
        {}{}{}(declare-const X Term) (declare-const K Kind) (assert (typed{depth} X K))\n",
        family("typed", "(E Term) (T Kind)", depth, constant, typed),
        family("value", "(E Term)", depth, "(or (= E yes) (= E no) (= E zero))", value),
        family("step", "(E Term) (F Term)", depth, "false", &step),
    )
}

/// A typed term is a value or can step.
pub fn progress(depth: usize) -> String {
    format!(
        "{}(assert (not (or (value{depth} X) (exists ((Y Term)) (step{depth} X Y)))))\n",
        language(depth, "(pair O F)")
    )
}

/// A step keeps the type.
pub fn preservation(depth: usize, second: &str) -> String {
    format!(
        "{}(declare-const Y Term) (assert (and (step{depth} X Y) (not (typed{depth} Y K))))\n",
        language(depth, second)
    )
}

/// Each problem's name, script and answer.
pub fn all() -> Vec<(&'static str, String, &'static str)> {
    let all = [
        ("three colours for 210 vertices", colouring(210), "sat"),
        ("24 queens", queens(24), "sat"),
        ("coverage of 150 fields", coverage(150), "unsat"),
        ("for all 16 switches, 16 others", switches(16), "unsat"),
        ("for all 30 switches, 30 others", switches(30), "unsat"),
        ("inclusion among lists of 10", subsets(10), "unsat"),
        ("permutations of 8", permutations(8), "unsat"),
        ("descent, a win in 4 is one in 5", descent(4, 5), "unsat"),
        ("descent, a win in 5 and not in 4", descent(5, 4), "sat"),
        ("progress, depth 3", progress(3), "unsat"),
        ("preservation, depth 3", preservation(3, "(pair O F)"), "unsat"),
        ("preservation with a fault, depth 5", preservation(5, "(pair F O)"), "sat"),
    ];
    let script = |body| format!("(set-logic ALL)\n{body}(check-sat)\n");
    all.map(|(name, body, answer)| (name, script(body), answer)).into()
}
