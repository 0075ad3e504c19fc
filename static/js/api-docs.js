const docs = document.getElementById("docs");
// No validator: it would send the schema to an outside server.
window.SwaggerUIBundle({ domNode: docs, url: docs.dataset.schema, validatorUrl: null });
