//! JSON, DOT and SVG.

use serde_json::{Value, json};

use crate::support::run;

const AWKWARD: &str = r#"x = f("a\"<b>&amp;\\N\n]]>\u{2028}\u{1}", x)"#;

fn output(format: &str, query: &str) -> String {
    let run = run(&["--format", format, query]);
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    run.out
}

fn objects(query: &str) -> Vec<Value> {
    output("json", query).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_follows_the_documented_schema() {
    let expected = json!({
        "version": 1,
        "result": "open",
        "text": "exists v1. x = f(v1) & finite(v1) & v1 != g(_)",
        "variables": [{"name": "x", "sort": "tree"}],
        "disjuncts": [{
            "bound": [{"name": "v1", "sort": "tree"}],
            "equations": [{"variable": "x", "term": 1}],
            "finite": ["v1"],
            "negations": [{"bound": [], "equations": [{"variable": "v1", "term": 3}], "finite": [], "negations": []}],
        }],
        "terms": [
            {"kind": "variable", "name": "v1"},
            {"kind": "symbol", "name": "f", "quoted": false, "arguments": [0]},
            {"kind": "any"},
            {"kind": "symbol", "name": "g", "quoted": false, "arguments": [2]},
        ],
    });
    let found = objects("x = f(_) & finite(x) & x != f(g(_)); x = x; x != x");
    assert_eq!(found[0], expected);
    assert_eq!(
        (&found[1]["result"], found[1]["disjuncts"].as_array().unwrap().len()),
        (&json!("true"), 1)
    );
    assert_eq!((&found[2]["result"], &found[2]["disjuncts"]), (&json!("false"), &json!([])));
}

#[test]
fn an_awkward_symbol_stays_text() {
    let spelt = &AWKWARD[6..AWKWARD.len() - 4];
    assert_eq!(output("text", AWKWARD).trim_end(), AWKWARD);
    assert_eq!(objects(AWKWARD)[0]["terms"][0]["name"], "a\"<b>&amp;\\N\n]]>\u{2028}\u{1}");
    assert!(!output("json", AWKWARD).contains('\u{2028}'));
    assert!(
        output("dot", AWKWARD)
            .contains(r#"[label="\"a\\\"<b>&amp;amp;\\\\N\\n]]>\\u{2028}\\u{1}\"", shape=box"#)
    );
    let svg = output("svg", AWKWARD);
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some(spelt))
    );
}

#[test]
fn pictures_show_cycles_finiteness_and_exclusions() {
    let query = "x = f(y, x) & finite(y) & y != g(_)";
    let dot = output("dot", query);
    for part in ["n1_0_1 -> n1_0_1 [label=2]", "label=\"y\\nfinite\"", "label=\"but not\""] {
        assert!(dot.contains(part), "{part} is not in {dot}");
    }
    let svg = output("svg", query);
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let count =
        |class| svg.descendants().filter(|node| node.attribute("class") == Some(class)).count();
    assert_eq!(["back", "finite", "excluded", "symbol"].map(count), [1, 1, 1, 2]);
    for verdict in ["true", "false"] {
        assert!(output("dot", verdict).contains(verdict));
        assert!(
            roxmltree::Document::parse(&output("svg", verdict))
                .unwrap()
                .descendants()
                .any(|node| node.text() == Some(verdict))
        );
    }
}

#[test]
fn heavy_sharing_gives_a_short_answer_in_every_format() {
    let chain: Vec<String> = (0..200).map(|n| format!("x{n} = g(x{m}, x{m})", m = n + 1)).collect();
    let chain = chain.join(" & ");
    let hidden: String = (1..=200).map(|n| format!(" x{n}")).collect();
    for query in [
        chain.clone(),
        format!("{chain} & x200 = a"),
        format!("exists{hidden}. {chain} & x200 = a"),
    ] {
        for format in ["text", "json", "dot", "svg"] {
            assert!(
                output(format, &query).len() < if format == "text" { 8_000 } else { 200_000 },
                "{format}"
            );
        }
        assert_eq!(run(&[&format!("({query}) <-> ({})", output("text", &query))]).out, "true\n");
        assert!(run(&["--witness", &query]).out.len() < 8_000);
    }
}
