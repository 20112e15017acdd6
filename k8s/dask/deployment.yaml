apiVersion: apps/v1
kind: Deployment
metadata:
  name: mohj
spec:
  template:
    spec:
      containers:
        - name: server
          env:
            - {name: MOHJ_EXECUTOR, value: "dask://mohj-dask:8786"}
            - {name: MOHJ_STARTUP_WAIT, value: "300"}
