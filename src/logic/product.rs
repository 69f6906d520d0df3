//! Cartesian products.

use smallvec::SmallVec;

/// Every way to take one item from each column. The first column changes fastest.
pub(crate) fn product<'a, T>(
    columns: impl IntoIterator<Item = &'a [T]>,
) -> impl ExactSizeIterator<Item = SmallVec<[&'a T; 4]>>
where
    T: 'a,
{
    let columns: SmallVec<[&[T]; 4]> = columns.into_iter().collect();
    let count = columns.iter().map(|column| column.len()).fold(1, usize::saturating_mul);
    (0..count).map(move |mut number| {
        let take = |column: &&'a [T]| {
            let item = &column[number % column.len()];
            number /= column.len();
            item
        };
        columns.iter().map(take).collect()
    })
}

#[test]
fn the_first_column_changes_fastest() {
    let tuples = product([&[1, 2][..], &[30, 40]]).map(|tuple| tuple[0] + tuple[1]);
    assert_eq!(tuples.collect::<Vec<_>>(), [31, 32, 41, 42]);
    assert_eq!([product::<u8>([]).len(), product([&[1][..], &[]]).len()], [1, 0]);
}
