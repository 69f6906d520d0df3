//! How an SVG picture is laid out.

use roxmltree::{Document, Node};

use crate::support::run;

fn svg(arguments: &[&str]) -> String {
    run(&[&["--format", "svg"], arguments].concat()).out
}

fn of_class<'a>(parent: Node<'a, 'a>, classes: &[&str]) -> Vec<Node<'a, 'a>> {
    parent
        .descendants()
        .filter(|node| classes.contains(&node.attribute("class").unwrap_or("")))
        .collect()
}

/// The ranges that it takes, across and down.
fn extent(node: Node) -> [(i64, i64); 2] {
    let number = |name| node.attribute(name).map_or(0, |text| text.parse().unwrap());
    [("x", "width"), ("y", "height")]
        .map(|(start, size)| (number(start), number(start) + number(size)))
}

fn overlap(a: [(i64, i64); 2], b: [(i64, i64); 2]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
}

#[test]
fn frames_lie_side_by_side_on_a_page() {
    let text = svg(&["--game", "queen", "win[4](x)"]);
    let picture = Document::parse(&text).unwrap();
    let [(_, width), (_, height)] = extent(picture.root_element());
    assert!(width.max(height) < 3000 && !text.contains("not shown"));
    let frames = Vec::from_iter(of_class(picture.root(), &["case"]).into_iter().map(extent));
    assert_eq!(frames.len(), 66);
    for &frame in &frames {
        assert!(frame[0].1 < width && frame[1].1 < height);
        assert_eq!(frames.iter().filter(|&&other| overlap(frame, other)).count(), 1);
    }
}

#[test]
fn a_line_says_how_much_is_left_out() {
    let values = Vec::from_iter((0..130).map(|n| format!("x = {n}"))).join(" | ");
    for (query, class, drawn, notice) in [
        (values.clone(), "case", 100, "30 more disjuncts are not shown"),
        (format!("~({values})"), "excluded", 24, "106 more negated parts are not shown"),
    ] {
        let text = svg(&[&query]);
        assert_eq!(of_class(Document::parse(&text).unwrap().root(), &[class]).len(), drawn);
        assert!(text.contains(notice));
    }
}

#[test]
fn no_arrow_passes_behind_a_node() {
    let tangle = "x = f(y, g(x, a), z, x) & y = g(z, y) & z = h(x, w, y) & finite(w)";
    let mut arrows = 0;
    for text in [svg(&[tangle]), svg(&["--game", "descent", "win[2](x)"])] {
        let picture = Document::parse(&text).unwrap();
        for arrow in of_class(picture.root(), &["back"]) {
            let numbers = arrow.attribute("d").unwrap().split(|c: char| !c.is_ascii_digit());
            let numbers = Vec::from_iter(numbers.filter_map(|own| own.parse::<i64>().ok()));
            // Each piece lies in the box of two of its points.
            for piece in numbers.windows(4).step_by(2) {
                let range = |axis: usize| {
                    (piece[axis].min(piece[axis + 2]), piece[axis].max(piece[axis + 2]))
                };
                let nodes = of_class(arrow.parent().unwrap(), &["symbol", "variable", "finite"]);
                assert!(
                    !nodes.into_iter().any(|node| overlap([range(0), range(1)], extent(node))),
                    "{arrow:?}"
                );
            }
            arrows += 1;
        }
    }
    assert!(arrows > 100);
}
