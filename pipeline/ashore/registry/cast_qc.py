"""The thresholds of QARTOD's tests on casts, in the units of the products."""

from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from ashore.registry.entries import Table


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("give the lesser number first")
    return pair


_Positive: TypeAlias = Annotated[float, Field(gt=0)]
Span: TypeAlias = Annotated[tuple[float, float], AfterValidator(_rising)]
Steps: TypeAlias = Annotated[tuple[_Positive, _Positive], AfterValidator(_rising)]


class Limits(Table):
    gross_range: Span | None = Field(None, description="Least and greatest value that passes.")
    spike: Steps | None = Field(
        None, description="Height of a suspect spike, and of a failed one.", examples=[[10.0, 20.0]]
    )
    pair_difference: _Positive | None = Field(
        None,
        description="Two sensors that differ by more than this are both suspect.",
        examples=[15.0],
    )


def _limits(
    what: str, gross_range: Span, spike: Steps | None = None, pair_difference: float | None = None
) -> Any:
    default = Limits(gross_range=gross_range, spike=spike, pair_difference=pair_difference)
    return Field(default, description=f"Thresholds of {what}.")


class Thresholds(Table):
    """A key that is left out keeps the value given here."""

    pres: Limits = _limits("pressure, in dbar", (-5, 11000), (1, 3))
    temp: Limits = _limits("temperature, in degC", (-2.5, 40), (0.1, 0.5), 0.05)
    cndc: Limits = _limits("conductivity, in S/m", (0, 7), (0.02, 0.1), 0.01)
    psal: Limits = _limits("practical salinity", (0, 42), (0.3, 0.9), 0.05)
    doxy: Limits = _limits("oxygen, in umol/kg", (-5, 600), (20, 50))
    chla: Limits = _limits("chlorophyll, in mg/m^3", (-0.2, 100))
    transmittance: Limits = _limits("beam transmission, in percent", (0, 105))
    ph: Limits = _limits("pH", (0, 14))
    density_inversion: Steps = Field(
        (0.03, 0.1),
        description="Fall of density to the next deeper bin, in kg/m^3: suspect, and failed.",
    )
    thin_bin_seconds: float = Field(
        0.3, ge=0, description="A bin with less data than this is suspect."
    )

    @field_validator("*")
    @classmethod
    def _over_the_defaults(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, Limits):
            return value
        default = cls.model_fields[info.field_name or ""].default
        return default.model_copy(update=value.model_dump(exclude_none=True))

    def of(self, parameter: str) -> Limits:
        limits: Limits = getattr(self, parameter.lower(), Limits())
        return limits
