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
