//! What linear arithmetic can say of a product of two unknowns.

use crate::{formula::Formula, integer::Integer, linear::Linear};

/// Linear facts about a product. For each sign of each factor, they say that
/// `(|left| - 1) · (|right| - 1) ≥ 0`, and the product is exact where a factor is -1, 0 or 1.
pub fn product_bounds(left: &Linear, right: &Linear, product: &Linear) -> Formula {
    let one = Linear::from(1);
    let signs = [Integer::ONE, -Integer::ONE];
    let mut facts = Vec::new();
    if left == right {
        // (left - k) · (left - k - 1) ≥ 0, for k from -2 to 1.
        for k in -2..=1 {
            let chord = &left.times(&(2 * k + 1).into()) - &(k * (k + 1)).into();
            facts.push(Formula::at_most(&chord, product));
        }
    } else {
        for left_sign in &signs {
            for right_sign in &signs {
                let left = left.times(left_sign);
                let right = right.times(right_sign);
                let product = product.times(&(left_sign * right_sign));
                let are_positive =
                    Formula::all([Formula::at_most(&one, &left), Formula::at_most(&one, &right)]);
                let bound = Formula::at_most(&(&left + &right), &(&product + &one));
                facts.push(are_positive.implies(bound));
            }
        }
    }
    for [is_factor, is_product] in product_cases(left, right, product, 1) {
        facts.push(is_factor.implies(is_product));
    }
    Formula::all(facts)
}

/// That a factor is within the limit, and the product is right.
pub fn small_products(left: &Linear, right: &Linear, product: &Linear, limit: i64) -> Formula {
    Formula::any(product_cases(left, right, product, limit).into_iter().map(Formula::all))
}

/// For each factor and each value up to a limit: that it has that value, and what the product is then.
fn product_cases(left: &Linear, right: &Linear, product: &Linear, limit: i64) -> Vec<[Formula; 2]> {
    let mut orders = vec![(left, right), (right, left)];
    orders.dedup();
    let mut cases = Vec::new();
    for value in -limit..=limit {
        for (factor, other) in &orders {
            let is_product = Formula::equal(product, &other.times(&value.into()));
            cases.push([Formula::equal(factor, &value.into()), is_product]);
        }
    }
    cases
}
