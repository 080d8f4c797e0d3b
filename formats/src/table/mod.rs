//! Tables.
/// x
#[derive(Clone, Debug, serde::Deserialize, serde::Serialize)]
pub struct Schema {}
impl Schema {
    pub(crate) fn resolve(&mut self, _: &crate::Names) -> Result<(), crate::Error> {
        Ok(())
    }
}
