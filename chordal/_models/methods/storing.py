"""A model's files and pickles."""

from typing import Any, TypeVar

import numpy as np

from chordal._checks import one_of, stored_version
from chordal._errors import warn
from chordal._files.io import FilePath, extension, reading, write_atomically
from chordal._graphs.formats.by_extension import WRITE_FORMATS, format_named, write_graph
from chordal._models.formats import export, storage
from chordal._models.formats.restoring import from_plain
from chordal._models.methods.fitted import Fitted, given_graph

_Self = TypeVar("_Self", bound="StoringMethods")


class StoringMethods(Fitted):
    def save(self, path: FilePath) -> None:
        """Write the model as versioned JSON, which every later release opens.

        Parameters
        ----------
        path : str or path
            It is replaced all at once or not at all. Add ".gz" to the name to compress.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> fit(example_path("garden")).save("garden.json")
        """
        fit = self._fitted
        parameters = self._storable_params() | {"graph": given_graph(self.graph)}
        for name in "required", "forbidden":
            parameters[name] = getattr(parameters[name], "edges", parameters[name])
        if isinstance(self.random_state, np.random.RandomState | np.random.Generator):
            parameters["random_state"] = None
        storage.save(path, parameters, fit)

    @classmethod
    def load(cls: type[_Self], path: FilePath) -> _Self:
        """Read what `save` wrote, in this or any earlier release.

        Parameters
        ----------
        path : str or path
            The file. Nothing in it is run as code.

        Returns
        -------
        DecomposableModel
            The fitted model.

        Raises
        ------
        InputError
            If the file is damaged, or of a later release.

        Examples
        --------
        >>> from chordal import DecomposableModel, example_path, fit
        >>> fit(example_path("garden")).save("garden.json")
        >>> DecomposableModel.load("garden.json").family_
        'discrete'
        """
        with reading(path):
            parameters, fit = storage.load(path)
            loaded = cls().set_params(**parameters)
        loaded._adopt(fit)
        return loaded

    def export(self, path: FilePath) -> export.Renamed:
        """Write a discrete model for other programs, or the graph of any model.

        Parameters
        ----------
        path : str or path
            Its extension picks the format: .bif, .uai, or one that `write_graph` takes.

        Returns
        -------
        dict
            The names that BIF cannot hold, of which there is also a warning. It maps a column to
            its name in the file and to a dict of its renamed levels.

        Raises
        ------
        InputError
            If the model has numbers, and the format holds only categories.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> DecomposableModel().fit({"rain": ["no", "yes"] * 5}).export("rain.bif")
        {}
        """
        model, renamed = self._model, export.Renamed()
        named = one_of(
            f"the extension of {path}",
            format_named(extension(path)),
            [*export.MODEL_EXPORTS, *WRITE_FORMATS],
        )
        if named in WRITE_FORMATS:
            write_graph(self.graph_, path)
            return renamed
        model = export.of_tables(named, model, self._fit.exportable)
        if named == "uai":
            write_atomically(path, export.write_uai(model))
        else:
            text, renamed = export.write_bif(model)
            write_atomically(path, text)
            warn(export.bif_notices(model, renamed))
        return renamed

    def _storable_params(self) -> dict[str, Any]:
        return self.get_params() | ({"progress": None} if callable(self.progress) else {})

    def __getstate__(self) -> tuple[Any, ...]:
        fit = vars(self).get("_fit")
        return (
            storage.VERSION,
            self._storable_params(),
            fit and storage.as_plain(fit),
            self._settings(),
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled model", state[0], storage.VERSION)
        vars(self).update(self._defaults() | state[1])
        if state[0] >= 3:
            self._restore_settings(state[3])
        if state[2]:
            self._adopt(from_plain(state[2], state[0], state[1]))
