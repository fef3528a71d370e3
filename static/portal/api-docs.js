const host = document.getElementById("api");
SwaggerUIBundle({ url: host.dataset.schema, domNode: host, validatorUrl: null, defaultModelsExpandDepth: -1 });
