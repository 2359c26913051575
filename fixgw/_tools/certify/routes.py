"""The control API's view of a run, and a second way for a person to answer."""

from typing import Annotated, Any

from fastapi import Body, FastAPI, HTTPException
from pydantic import BaseModel

from fixgw._fix.text import legible

from .driver import QUESTIONS, Driver, Json
from .manual_driver import ManualDriver
from .verdicts import Outcome, Result


class StepRow(BaseModel):
    step: str
    outcome: Outcome
    cause: str


class Progress(BaseModel):
    prompt: dict[str, Any] | None
    steps: int
    verdicts: list[StepRow]


def add(app: FastAPI, result: Result, driver: Driver) -> None:
    manual = driver if isinstance(driver, ManualDriver) else None

    @app.get("/api/certification")
    async def certification() -> Progress:
        """The prompt that is waiting for a person, and the verdicts so far."""
        rows = [
            StepRow(step=v.step.name, outcome=v.outcome, cause=legible(v.cause))
            for v in result.verdicts
        ]
        prompt = manual.prompt if manual else None
        return Progress(prompt=prompt, steps=len(result.steps), verdicts=rows)

    @app.post("/api/certification/answer")
    async def answer(body: Annotated[Json, Body()]) -> Json:
        """Answers the waiting prompt as a program would. With `id`, a late one is refused."""
        if manual is None:
            raise HTTPException(409, "the program given to --client answers this run's prompts")
        if (prompt := manual.prompt) is None:
            raise HTTPException(409, "no prompt is waiting; GET /api/certification shows the next")
        if body.pop("id", prompt["id"]) != prompt["id"]:
            raise HTTPException(409, f"that prompt is over; the one now waiting is {prompt['id']}")
        keys = QUESTIONS.get(prompt["do"], ())
        if body != {"unsupported": True} and body.keys() != set(keys):
            form = f"the keys {', '.join(keys)}" if keys else "{}"
            detail = f'answer `{prompt["do"]}` with {form}, or with {{"unsupported": true}}'
            raise HTTPException(422, detail)
        manual.reply(body)
        return {}
