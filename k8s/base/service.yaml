apiVersion: v1
kind: Service
metadata:
  name: mohj
spec:
  selector: {app.kubernetes.io/name: mohj}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
