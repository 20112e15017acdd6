apiVersion: apps/v1
kind: Deployment
metadata:
  name: mohj
spec:
  # The autoscaler sets it; a number here would undo that at each apply.
  replicas: null
  minReadySeconds: 5
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: mohj}
      containers:
        - name: server
          env:
            - name: MOHJ_STORE
              value: null
              valueFrom:
                secretKeyRef: {name: mohj-database, key: url}
            - {name: MOHJ_STARTUP_WAIT, value: "300"}
            - {name: MOHJ_TLS_CERT, value: /etc/mohj/tls/tls.crt}
            - {name: MOHJ_TLS_KEY, value: /etc/mohj/tls/tls.key}
            # Every node must learn that the pod is going before it turns calls away.
            - {name: MOHJ_DRAIN, value: "5"}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - {$patch: delete, mountPath: /data}
            - {name: tls, mountPath: /etc/mohj/tls, readOnly: true}
      volumes:
        - {$patch: delete, name: data}
        - name: tls
          secret: {secretName: mohj-tls}
