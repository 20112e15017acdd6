apiVersion: batch/v1
kind: Job
metadata:
  name: mohj-workers
spec:
  template:
    spec:
      containers:
        - name: worker
          env:
            - {name: MOHJ_TLS_CA, value: /etc/mohj/tls/ca.crt}
          volumeMounts:
            - {name: tls, mountPath: /etc/mohj/tls, readOnly: true}
      volumes:
        - name: tls
          secret:
            secretName: mohj-tls
            items: [{key: ca.crt, path: ca.crt}] # not the server's key
